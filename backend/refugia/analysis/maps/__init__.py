"""The regime over two parameters, with the curves that divide it."""
