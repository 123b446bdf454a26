"""Loads mock_cuda.cpp as the process's CUDA driver, and reads arrays as a library on CUDA would."""

import ctypes
from pathlib import Path

import numpy as np

import terrazzo as tz

LIBRARY = ctypes.CDLL(str(Path(tz.__file__).parents[2] / "mock_cuda/libcuda.so.1"))
LIBRARY.mockTakeCount.restype = ctypes.c_size_t
LIBRARY.mockReadNow.restype = ctypes.c_bool


class DlTensor(ctypes.Structure):
    _fields_ = (
        ("data", ctypes.c_uint64),
        ("device", ctypes.c_int * 2),
        ("ndim", ctypes.c_int),
        ("code", ctypes.c_uint8),
        ("bits", ctypes.c_uint8),
        ("lanes", ctypes.c_uint16),
        ("shape", ctypes.POINTER(ctypes.c_int64)),
        ("strides", ctypes.POINTER(ctypes.c_int64)),
        ("byte_offset", ctypes.c_uint64),
    )


class Tensor:
    """What torch.from_dlpack() makes of an array."""

    def __init__(self, array):
        self.capsule = array.__dlpack__(stream=1)
        pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        tensor = DlTensor.from_address(
            pointer_of(("PyCapsule_GetPointer", ctypes.pythonapi))(self.capsule, b"dltensor")
        )
        self.address, self.device = tensor.data + tensor.byte_offset, tuple(tensor.device)
        self.shape, self.dtype = tensor.shape[: tensor.ndim], f"{'iuf'[tensor.code]}{tensor.bits // 8}"

    def _read(self, function):
        values = np.zeros(self.shape, self.dtype)
        status = function(
            ctypes.c_void_p(values.ctypes.data), ctypes.c_uint64(self.address), ctypes.c_size_t(values.nbytes)
        )
        return values, status

    def read_now(self):
        values, is_valid = self._read(LIBRARY.mockReadNow)
        assert is_valid
        return values

    def start_reading(self):
        """The result is filled when something next waits for CUDA."""
        return self._read(LIBRARY.mockStartReading)[0]


def take_counts():
    """What has happened since the last call."""
    names = ("imports", "destroyed imports", "bytes to host", "bytes from host", "bytes within device")
    return {name: count for name in names if (count := LIBRARY.mockTakeCount(name.encode()))}
