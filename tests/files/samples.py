"""Files of each format, written by the libraries that people use."""

import io
import zipfile

import h5py
import numpy as np
import openpyxl
import scipy.io
from PIL import Image

GRID = np.array([[0.25, -1.5, 3.0], [0.001, 5.0, 1234.5]])


def saved(save, *arguments, **named):
    buffer = io.BytesIO()
    save(buffer, *arguments, **named)
    return buffer.getvalue()


def npy(values):
    return saved(np.save, values)


def npz(**variables):
    return saved(np.savez_compressed, **variables)


def mat(compress=True, **variables):
    return saved(scipy.io.savemat, variables, do_compression=compress)


def mat73(fill=None, **variables):
    """HDF5 behind MATLAB's header, with each array transposed as MATLAB stores it."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", userblock_size=512) as file:
        for name, values in variables.items():
            stored = file.create_dataset(name, data=np.atleast_2d(values).T, compression="gzip")
            stored.attrs["MATLAB_class"] = np.bytes_("double")
        if fill:
            fill(file)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + buffer.getvalue()[128:]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    return saved(book.save)


def png(pixels, dtype=np.uint8, mode=None):
    picture = Image.fromarray(np.array(pixels, dtype=dtype))
    return saved((picture.convert(mode) if mode else picture).save, "PNG")


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()
