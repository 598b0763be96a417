"""Snakemake finds executors by the name of their package. The executor is smallunsat.cluster.executor."""

from smallunsat.cluster.executor import Executor, ExecutorSettings, common_settings

__all__ = ["Executor", "ExecutorSettings", "common_settings"]
