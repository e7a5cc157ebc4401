"""The child process: builds and solves each task that arrives, and ends when its input does.

It keeps no clock. Everything that it finds is sent at once, so its parent can kill it at any time.
"""

import math
import os
import pickle
import threading
from importlib import import_module
from queue import SimpleQueue
from typing import IO

import numpy as np

from hubarc.pipes import take_standard_streams
from hubarc.solvers.paths.model import build_model
from hubarc.solvers.paths.task import Finished, News, Send, Task


def main() -> None:
    """Serve tasks from what was stdin, and answer on what was stdout."""
    orders, answers = take_standard_streams()
    sending = threading.Lock()

    def send(message: News | Finished) -> None:
        with sending:
            answers.write(pickle.dumps(message))
            answers.flush()

    tasks: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders, tasks), daemon=True).start()
    while True:
        task = tasks.get()
        try:
            _solve(task, send)
        except Exception as error:
            send(Finished(str(error) or type(error).__name__))
        else:
            send(Finished())


def _solve(task: Task, send: Send) -> None:
    model, engine = build_model(task.problem, task.scope), f"{__package__}.{task.engine}"
    for plan in task.priced:
        is_broken = np.isinf(task.problem.costs(plan)[: len(plan)])
        model = model.without(plan, int(is_broken.argmax()) if is_broken.any() else None)

    def send_unpriced(news: News) -> None:
        if news.bound in (None, math.inf):
            send(news)

    if task.ceiling < math.inf:
        import_module(engine).solve(model.conditioned(task.ceiling), task, send)
    elif model.strands_a_trip:
        send(News(bound=math.inf))
    else:
        import_module(engine).solve(model.unpriced(), task, send_unpriced)


def _listen(orders: IO[bytes], tasks: SimpleQueue[Task]) -> None:
    """However the parent ends, the pipe closes, and that ends this process even in mid-solve."""
    try:
        while True:
            tasks.put(pickle.load(orders))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
