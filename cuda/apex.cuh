// The warm start of rows at the apex of their cones, where y says nothing of the
// dual. It is what balances the pull of all other rows on the gains, up to the
// length μ.
#pragma once
#include "cones.cuh"

__shared__ Vector force;  // on each gain

// atApex reports whether row j holds a command on its limit with no feedback.
__device__ inline bool atApex(int j) {
    const Row r = p.row(j);
    return x.mu[j] > 0 && r.length == 1 && cones.backoff[j] < 10 * r.unit;
}

// balance sets row j's w against the force at its step, and takes its own pull
// from that force. One thread calls it.
__device__ inline void balance(int j) {
    const Row r = p.row(j);
    const auto gain = [&](int a, int i) { return a * p.lanes() + i * p.stride + r.from; };
    const int start = p.nx * r.start;
    double bb = 0, square = 0;
    for (int a = 0; a < p.nu; a++) bb += p.bAt(r, a, 0) * p.bAt(r, a, 0);
    for (int i = 0; i < p.nx; i++) {
        double along = 0;
        for (int a = 0; a < p.nu; a++) along += p.bAt(r, a, 0) * force[gain(a, i)];
        cones.w[start + i] = along;
        square += along * along;
    }
    const double scale = 1 / fmax(bb, sqrt(square) / x.mu[j]);
    square = 0;
    for (int i = 0; i < p.nx; i++) {
        const double dual = scale * cones.w[start + i];
        double w = dual / x.rho[j];
        for (int a = 0; a < p.nu; a++) {
            force[gain(a, i)] -= p.bAt(r, a, 0) * dual;
            w += p.bAt(r, a, 0) * x.z[gain(a, i)];
        }
        cones.w[start + i] = w;
        square += w * w;
    }
    cones.norm[j] = sqrt(square);
    cones.project(j);
}

// recoverApexDuals follows the first rescale, and a barrier must follow it. Only
// rows of the same step meet, so a thread takes a step.
__device__ inline void recoverApexDuals() {
    bool found = false;
    for (int j : byThread(p.rows)) found |= atApex(j);
    if (p.nz > 0 || !__syncthreads_or(found)) return;
    coneMap.forOwnEntries([](int j, int e) {
        cones.scratch[e] = x.mu[j] > 0 && !atApex(j) ? -x.rho[j] * (1 - cones.shrink[j]) * cones.w[e] : 0;
    });
    __syncthreads();
    coneMap.adjoint(force, cones.scratch);
    __syncthreads();
    for (int step : byThread(p.stride)) {
        for (int j = 0; j < p.rows; j++) {
            if (p.row(j).from == step && atApex(j)) balance(j);
        }
    }
}
