"""Linear and mixed-integer programs that decide how long each job runs on each machine."""
