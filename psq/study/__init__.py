"""The best choice in a model of your own. Notebook 12 and its copies import `Study` alone.

Those copies can never be mended. So all that they use of a `Study`, and of what it returns, stays.
"""

from psq.study.study import Study

__all__ = ["Study"]
