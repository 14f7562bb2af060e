// What a smoother must not treat as ordinary noise: lone wild points, and corners.
#pragma once

#include "core/fair/smoother.h"

namespace skerry::fairing {

// Takes nearly all weight from each point that leaps out of an otherwise calm stretch and straight
// back. Returns their number.
int DiscountSpikes(Track& track);

// How many times the give rises to a sharp peak.
int CountPeaks(const Track& track);

// Tries a corner at each sharp peak of the give, and keeps it where it explains the points as well
// as the tight bend does, and far better than a gentle one. Returns whether it kept any.
bool PlaceCorners(Track& track);

// Makes a corner of each lone point at which the smoothed track still turns by over a right angle.
void MarkCusps(const Points& smoothed, Track& track);

}  // namespace skerry::fairing
