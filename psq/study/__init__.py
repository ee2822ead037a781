"""The best choice in a model of your own. Lesson 12 and its copies start from `Study`."""

from psq.study.study import Study

__all__ = ["Study"]
