from smallunsat.snake.feed import FINISHED
from smallunsat.snake.lifecycle import attach

feed = attach(workflow, config)


report: "../report/workflow.rst"
