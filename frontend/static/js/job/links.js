/** Addresses of results. */

import { apiUrl } from "../lib/api.js";
import { isGuest, shareToken } from "../lib/visitor.js";

export const jobPath = (id) => `/jobs/${encodeURIComponent(id)}`;

export const jobUrl = (id) =>
  isGuest ? `${jobPath(id)}?${new URLSearchParams({ share: shareToken })}` : jobPath(id);

export const thumbnailUrl = (id) => apiUrl(`${jobPath(id)}/thumbnail.png`);

export const galleryUrl = (filters) => `/gallery?${new URLSearchParams(filters)}`;

export const MOST_COMPARED = 4;

export const compareUrl = (ids) => `/compare?jobs=${ids.map(encodeURIComponent).join()}`;
