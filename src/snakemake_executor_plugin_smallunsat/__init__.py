"""Snakemake finds executors by the name of their package. The executor is smallunsat.snake.executor."""

from smallunsat.snake.executor import Executor, ExecutorSettings, common_settings
from smallunsat.snake.startup import prepare_our_run

__all__ = ["Executor", "ExecutorSettings", "common_settings"]

# This is the only code of ours that Snakemake runs before it reads a config file.
prepare_our_run()
