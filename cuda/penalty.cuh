// The rules that choose each row's penalty. A row's owner calls them.
#pragma once
#include "cones.cuh"

constexpr int retuneEvery = 5;     // iterations
constexpr double retuneMost = 10;  // the largest factor of one change
constexpr double retuneWhen = 2;   // the smallest factor that is worth a new factorisation

// A row's penalty is at least a share of its natural one.
constexpr double idleShare = 0.01;
constexpr double activeShare = 2;
// Past this share, 1/ρ no longer keeps dependent rows apart in U.
constexpr double stiffestShare = 1e10;
// A broken row's penalty grows by boost at each retuning, up to boostMost times its ideal.
constexpr double boost = 3;
constexpr double boostMost = 100;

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

// idealPenalty is multiplier over back-off, and twice that for a row on the state.
// A slack row gets almost none.
__device__ __noinline__ double idealPenalty(int j) {
    if (x.mu[j] == 0) return idleShare * naturalPenalties[j];
    const Row r = p.row(j);
    const double curvature = x.mu[j] / (cones.backoff[j] + r.unit) * (r.isShort() ? 1 : 2);
    return fmin(fmax(curvature, activeShare * naturalPenalties[j]), stiffestShare * naturalPenalties[j]);
}

// firstPenalty is the ideal one, where a broken row counts as active.
__device__ inline double firstPenalty(int j) {
    return x.mu[j] == 0 && x.value[j] > 0 ? activeShare * naturalPenalties[j] : idealPenalty(j);
}

// nextPenalty moves towards the ideal, and raises the penalty of a broken row.
__device__ __noinline__ double nextPenalty(int j) {
    const Row r = p.row(j);
    const double rho = x.rho[j];
    double ideal = idealPenalty(j);
    if (x.value[j] > r.slack && x.mu[j] < r.cap) ideal = fmax(ideal, fmin(boost * rho, boostMost * ideal));
    return fmin(fmax(ideal, rho / retuneMost), rho * retuneMost);
}
