"""Cascade's output, as other projects' parsers read it."""

import html
from xml.etree import ElementTree

import numpy as np
import srt
import webvtt


def cues_in(text, format):
    """The start, end and lines of each."""
    if format == "srt":
        cues = list(srt.parse(text))
        assert [each.index for each in cues] == list(range(1, len(cues) + 1))
        return [
            (e.start.total_seconds(), e.end.total_seconds(), e.content.split("\n")) for e in cues
        ]
    return [
        (_seconds(each.start), _seconds(each.end), html.unescape(each.text).split("\n"))
        for each in webvtt.from_string(text)
    ]


def _seconds(stamp):
    return float(np.dot([3600, 60, 1], list(map(float, stamp.split(":")))))


def svg_texts(svg):
    return [
        each.text for each in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    ]
