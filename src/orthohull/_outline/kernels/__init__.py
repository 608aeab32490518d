"""Single linkage, and the records that the kernels of all steps share."""
