/** Who is looking at the page. */

export const shareToken = document.querySelector('meta[name="share-token"]')?.content ?? "";

/** Someone who came by a share link, and may only read that result. */
export const isGuest = shareToken !== "";

export const accountsOn = document.body.dataset.accounts === "on";
