"""BLEU, chrF, WER and PER, each as statistics of segments and a function of their sums."""

from cascade._tasks.scoring.metric import Metric
from cascade._tasks.scoring.scoring import MetricName, Score, metric_named, score

__all__ = ["Metric", "MetricName", "Score", "metric_named", "score"]
