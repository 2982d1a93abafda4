from tuning_task import _log_everything, component, task  # noqa: F401 (fixtures)
