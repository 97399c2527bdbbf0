// The rules that choose each row's penalty. A row's owner calls them.
#pragma once
#include "cones.cuh"

constexpr double paperPenalty = 10;
constexpr double idleShare = 1e-2;  // of its natural penalty, for a row that is slack
constexpr double retuneMost = 10;   // the largest factor of one change
constexpr double retuneWhen = 2;    // the smallest factor that is worth a new factorisation

__shared__ Vector naturalPenalties;

// naturalPenalty is the inverse of how far a unit multiplier on row j alone
// moves it, through δu and through the gains.
__device__ inline double naturalPenalty(int j) {
    const Row r = p.row(j);
    double spread = 0, bb = 0;
    for (int i = 0; i < p.nx; i++) spread = fmax(spread, p.variance[i * p.stride + r.from + (r.length > 1)]);
    for (int e = p.nu * r.start; e < p.nu * (r.start + r.length); e++) bb += p.b[e] * p.b[e];
    const double compliance = p.gram[j * p.rows + j] + spread * bb / (2 * r.length);
    const double cap = fmin(r.cap, 1e12);
    return compliance < 1e-12 * r.unit / cap ? cap / r.unit : 1 / compliance;
}

// firstPenalty is multiplier over back-off. A slack row gets almost none.
__device__ inline double firstPenalty(int j) {
    return fmax(x.mu[j] / (cones.backoff[j] + p.row(j).unit), idleShare * naturalPenalties[j]);
}

// nextPenalty moves towards the ideal, and raises the penalty of a broken row.
__device__ inline double nextPenalty(int j) {
    const Row r = p.row(j);
    const double rho = x.rho[j];
    double ideal = firstPenalty(j);
    if (x.value[j] > r.slack && x.mu[j] < r.cap) ideal = fmax(ideal, fmin(3 * rho, 10 * ideal));
    return fmin(fmax(ideal, rho / retuneMost), rho * retuneMost);
}
