"""Small seeded clouds. A curve's rows follow it."""

import numpy as np


def noisy(points, noise, seed):
    return points + np.random.default_rng(seed).normal(0, noise, points.shape)


def shuffled(points, seed=1):
    return np.random.default_rng(seed).permutation(points)


def wave(count=80, noise=0.005, seed=1):
    t = np.linspace(0, 1, count)
    return noisy(np.column_stack([t, 0.25 * np.sin(2 * np.pi * t)]), noise, seed)


def ring(count=100, noise=0.01, seed=1):
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return noisy(np.column_stack([np.cos(angle), 0.7 * np.sin(angle)]), noise, seed)


def helix(count=120, noise=0.01, seed=1):
    t = np.linspace(0, 1, count)
    return noisy(np.column_stack([np.cos(8 * t), np.sin(8 * t), 2 * t]), noise, seed)


def hill(count=600, noise=0.002, seed=1):
    x, y = np.random.default_rng([seed, 0]).uniform(-1, 1, (2, count))
    return noisy(np.column_stack([x, y, 0.4 * np.exp(-2 * (x * x + y * y))]), noise, seed)
