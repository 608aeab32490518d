"""Who runs the tasks of a survey: this process, others on this machine, or Dask."""
