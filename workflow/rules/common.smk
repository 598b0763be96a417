from smallunsat.snake.feed import FINISHED, Feed

feed = Feed(workflow)


report: "../report/workflow.rst"


onstart:
    feed.start()


onsuccess:
    feed.finish()


onerror:
    feed.abort()
