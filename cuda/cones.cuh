// The cones' state. Each row keeps one point w = (w_y, w_p), the sum of the
// projected variables and the scaled duals: its projection Π(w) onto the cone is
// (κ w_y, bound), and the rest is the dual.
//
// A warp owns the entries of w_y, and a thread owns the row's numbers.
#pragma once
#include "conemap.cuh"

struct Cones {
    Vector norm;     // ‖w_y‖
    Vector height;   // w_p
    Vector shrink;   // κ
    Vector bound;
    Vector backoff;  // ‖y‖
    Vector moved;    // ‖y − κ w_y‖², at the last relax
    Vector growth;   // the factor of the next rescale
    Vector w;
    Vector scratch;  // as long as w

    __device__ void allocate(Arena& arena) {
        arena.take(norm, p.rows);
        arena.take(height, p.rows);
        arena.take(shrink, p.rows);
        arena.take(bound, p.rows);
        arena.take(backoff, p.rows);
        arena.take(moved, p.rows);
        arena.take(growth, p.rows);
    }
    __device__ void allocateVectors(Arena& arena) {
        arena.take(scratch, coneMap.size());
        arena.take(w, coneMap.size());
    }

    // start sets w_y to y at the gains x.z, which it reads. It is a barrier.
    __device__ void start() const {
        coneMap.start();
        coneMap.apply(w, x.z);
        for (int j : byWarp(p.rows)) {
            const Extent cone = coneMap.extent(j);
            double yy = 0;
            for (int e : byLane(cone.size)) {
                const double y = w[cone.start + e] += coneMap.constant[cone.start + e];
                yy += y * y;
            }
            yy = warpSum(yy);
            if (lane() == 0) norm[j] = backoff[j] = sqrt(yy);
        }
        __syncthreads();
    }

    // relax evaluates y at the gains x.z, which it reads, and moves
    // w_y += α(y − κ w_y). It is a barrier.
    __device__ __noinline__ void relax(double alpha) const {
        coneMap.apply(scratch, x.z);
        for (int j : byWarp(p.rows)) {
            const Extent cone = coneMap.extent(j);
            const double kappa = shrink[j];
            double yy = 0, dd = 0, ww = 0;
            for (int e : byLane(cone.size)) {
                const int at = cone.start + e;
                const double y = coneMap.constant[at] + scratch[at], d = y - kappa * w[at];
                const double next = w[at] += alpha * d;
                yy += y * y;
                dd += d * d;
                ww += next * next;
            }
            yy = warpSum(yy);
            dd = warpSum(dd);
            ww = warpSum(ww);
            if (lane() == 0) {
                backoff[j] = sqrt(yy);
                moved[j] = dd;
                norm[j] = sqrt(ww);
            }
        }
        __syncthreads();
    }

    // reflect sets all of scratch to ρ(2κ w_y − w_y − c), which the gains are drawn to.
    __device__ void reflect() const {
        coneMap.forOwnEntries([&](int j, int e) {
            scratch[e] = x.rho[j] * ((2 * shrink[j] - 1) * w[e] - coneMap.constant[e]);
        });
        __syncthreads();
    }

    // project finds the nearest point of row j's cone to w. Its owner calls it.
    __device__ __noinline__ void project(int j) const {
        if (norm[j] <= height[j]) {
            shrink[j] = 1;
            bound[j] = height[j];
        } else if (norm[j] <= -height[j]) {
            shrink[j] = bound[j] = 0;
        } else {
            bound[j] = (norm[j] + height[j]) / 2;
            shrink[j] = bound[j] / norm[j];
        }
    }

    // lift follows relax: it moves row j's w_p by α·rise and projects. It returns the
    // row's squared movement, weighted by its penalty. Its owner calls it.
    __device__ double lift(int j, double alpha, double rise) const {
        height[j] += alpha * rise;
        project(j);
        return x.rho[j] * (moved[j] + rise * rise);
    }

    // rescale multiplies each w_y by its owner's growth, and projects. It is a barrier.
    __device__ void rescale() const {
        for (int j : byThread(p.rows)) {
            norm[j] *= growth[j];
            project(j);
        }
        __syncthreads();
        coneMap.forOwnEntries([&](int j, int e) { w[e] *= growth[j]; });
    }
};

__shared__ Cones cones;
