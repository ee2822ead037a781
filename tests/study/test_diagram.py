"""Fig. 1 of a reader's model shows every move."""

import matplotlib.pyplot as plt
import numpy as np

from psq.chains.walk import Walk
from psq.study.diagram import arrows_to_draw, diagram
from tests.models import Phased, Queue, birth_and_death


def test_the_lowest_levels_are_drawn_wherever_the_start_is():
    moves = birth_and_death(lambda i: 1, lambda i: 2)
    low, high = (arrows_to_draw(Walk(moves, Queue(start)), 2) for start in (0, 20))
    assert (len(low), sorted(high)) == (5, sorted(low))


def test_so_is_the_first_level_of_a_move_that_is_made_only_higher_up():
    def moves(x):
        yield "balks" if x.customers == 30 else "joins", 1, Queue(min(x.customers + 1, 30))
        yield "leaves", 2 * (x.customers > 0), Queue(x.customers - 1)

    assert {x.origin[0] for x in arrows_to_draw(Walk(moves, Queue(0)), 2)} == {0, 1, 2, 30}


def test_loops_and_parallel_moves_each_have_an_arrow_and_a_colour():
    def moves(x):
        for k in range(12):
            yield f"move {k}", 1, Phased(0, x.phase if k % 2 else not x.phase)

    figure = diagram(arrows_to_draw(Walk(moves, Phased(0, False)), 2), "a case")
    plt.close(figure)
    arrows = figure.axes[0].patches
    bends = np.array([x._path_original.vertices[1:3].ravel() for x in arrows])
    gaps = np.linalg.norm(bends[:, None] - bends, axis=2) + np.eye(24)
    assert gaps.min() > 0.1
    assert len({x.get_edgecolor() for x in arrows}) == 12
