"""Draws the table that benches/peers prints: chart.py docs/throughput.svg < TABLE"""

import csv
import sys

import matplotlib.pyplot as plt

JOBS = ["Index", "Load", "Decode", "Save", "Normalize"]
SIDES = [("ours", "part21", "#1f6fb2", -0.2), ("other", "fastest peer", "#b0b0b0", 0.2)]


def main() -> None:
    table = csv.DictReader(sys.stdin, delimiter="\t")
    rows = {(row["file"], row["job"]): row for row in table}
    files = list(dict.fromkeys(file for file, _ in rows))
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "part21"})
    figure, panels = plt.subplots(
        1, len(files), figsize=(9, 3), sharex=True, sharey=True, squeeze=False
    )
    for panel, file in zip(panels[0], files, strict=True):
        for column, label, colour, shift in SIDES:
            speeds = [float(rows[file, job][column]) for job in JOBS]
            places = [place + shift for place in range(len(JOBS))]
            bars = panel.barh(places, speeds, height=0.4, color=colour, label=label)
            panel.bar_label(bars, padding=2, fontsize=8)
        panel.set(title=file, xlabel="MB/s on one thread")
        panel.set_yticks(range(len(JOBS)), JOBS)
        panel.spines[["top", "right"]].set_visible(False)
    panels[0][0].invert_yaxis()
    panels[0][-1].legend(frameon=False, loc="center right")
    figure.savefig(sys.argv[1], bbox_inches="tight", metadata={"Date": None})


if __name__ == "__main__":
    main()
