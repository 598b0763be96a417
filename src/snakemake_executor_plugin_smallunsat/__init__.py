"""Snakemake finds executors by the name of their package. The executor is smallunsat.cluster.executor."""

from smallunsat.cluster.executor import Executor, ExecutorSettings, common_settings
from smallunsat.snake.configfiles import spare_our_configs

__all__ = ["Executor", "ExecutorSettings", "common_settings"]

# This is the only code of ours that Snakemake runs before it reads a config file.
spare_our_configs()
