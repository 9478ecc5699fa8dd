"""The OpenCL back end: `kernels/cuda/` by way of PTX. Importing this does not import pyopencl."""
