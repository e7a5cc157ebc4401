"""The paper's path model, and the machinery that `mip` and `cpsat` share to solve it."""
