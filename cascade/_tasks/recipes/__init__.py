"""The recipes' machinery: `conf.yaml` becomes steps, and Make runs those that are stale."""
