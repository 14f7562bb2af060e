#pragma once

#include "core/fair/smoother.h"

namespace skerry::fairing {

// Takes the track's tangents and noise from a smoothing of it, and its gaps from the arc lengths
// of the points' feet. So points move across the curve, and along it only to stay in order.
void Repace(const Smoothed& guide, Track& track);

// Smooths and repaces `rounds` times, and smooths once more.
Smoothed Settle(Track& track, int rounds);

}  // namespace skerry::fairing
