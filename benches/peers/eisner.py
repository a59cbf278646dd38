"""Finds the best projective dependency tree by Eisner's algorithm, in plain loops.

Usage: eisner.py INPUTS.jsonl

Each input has `tokens` and the facts `arc` with log weights. The root gets one dependent.
"""

import json
import math
import sys
from typing import Any

Table = list[list[float]]
Splits = list[list[int]]


def best_arcs(words: int, score: Table) -> tuple[float, list[tuple[int, int]]]:
    """Gives the best tree's log weight and its arcs, from `score[head][dependent]`."""
    size = words + 1
    # Each table is indexed by the first and the last word of a span.
    left, right, leftward, rightward = (
        [[-math.inf] * size for _ in range(size)] for _ in range(4)
    )
    left_split, right_split, link_split = (
        [[0] * size for _ in range(size)] for _ in range(3)
    )
    for word in range(1, size):
        left[word][word] = right[word][word] = 0.0
    for width in range(1, words):
        for i in range(1, size - width):
            j = i + width
            best, split = -math.inf, i
            for k in range(i, j):
                value = right[i][k] + left[k + 1][j]
                if value > best:
                    best, split = value, k
            leftward[i][j], rightward[i][j] = best + score[j][i], best + score[i][j]
            link_split[i][j] = split
            best, split = -math.inf, i
            for k in range(i, j):
                value = left[i][k] + leftward[k][j]
                if value > best:
                    best, split = value, k
            left[i][j], left_split[i][j] = best, split
            best, split = -math.inf, j
            for k in range(i + 1, j + 1):
                value = rightward[i][k] + right[k][j]
                if value > best:
                    best, split = value, k
            right[i][j], right_split[i][j] = best, split
    total, root = max(
        (score[0][r] + left[1][r] + right[r][words], r) for r in range(1, size)
    )
    return total, read_arcs(root, words, left_split, right_split, link_split)


def read_arcs(
    root: int, words: int, left_split: Splits, right_split: Splits, link_split: Splits
) -> list[tuple[int, int]]:
    """Follows the splits down from the root's dependent."""
    arcs = [(0, root)]
    pending = [("left", 1, root), ("right", root, words)]
    while pending:
        kind, i, j = pending.pop()
        if kind == "link":
            k = link_split[i][j]
            pending += [("right", i, k), ("left", k + 1, j)]
        elif kind == "left" and i < j:
            k = left_split[i][j]
            arcs.append((j, k))
            pending += [("left", i, k), ("link", k, j)]
        elif kind == "right" and i < j:
            k = right_split[i][j]
            arcs.append((i, k))
            pending += [("link", i, k), ("right", k, j)]
    return sorted(arcs)


def answer(entry: dict[str, Any]) -> dict[str, Any]:
    """Gives a record in chartlog's form."""
    words = len(entry["tokens"])
    score = [[-math.inf] * (words + 1) for _ in range(words + 1)]
    for fact in entry["facts"]["arc"]:
        head, dependent = fact["tuple"]
        score[head][dependent] = fact["log_weight"]
    total, arcs = best_arcs(words, score)
    return {
        "verdict": "accept",
        "trees": [{"log_weight": total, "facts": {"arc": arcs}}],
    }


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as lines:
        for line in lines:
            print(json.dumps(answer(json.loads(line))))


if __name__ == "__main__":
    main()
