"""From a network and a question to the integer arrays that kernels take."""
