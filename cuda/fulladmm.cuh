// NRTO-FullADMM, step for step as in internal/socp. An iteration is
//
//     (y, p) = block 2's minimiser, drawn to 2Π(w) − w,    w += α((y, p) − Π(w)).
#pragma once
#include "gains.cuh"
#include "multipliers.cuh"
#include "penalty.cuh"

constexpr double overRelaxation = 1.6;
constexpr int retuneEvery = 5;

// settled is the stopping test. movement is this thread's share of the blocks' disagreement.
__device__ inline bool settled(double movement) {
    if (!(blockSum(movement) <= p.gap / 16)) return false;
    double priced = 0;
    bool broken = false;
    for (int j : byThread(p.rows)) {
        const Row r = p.row(j);
        if (x.value[j] > 0 && x.mu[j] >= r.cap) continue;
        broken |= x.value[j] > r.slack;
        priced += x.mu[j] * fabs(x.value[j]);
    }
    return !__syncthreads_or(broken) && blockSum(priced) <= p.gap;
}

class FullADMM {
public:
    __device__ Result solve() {
        start();
        Result result = {0, false};
        while (!result.converged && result.iterations < p.maxIterations) {
            if (result.iterations % retuneEvery == 0 && result.iterations > 0) {
                if (cancelled()) break;
                retune();
            }
            updateGains();
            updateStep();
            result.converged = settled(updateCones());
            result.iterations++;
        }
        return result;
    }

private:
    int rank;  // the number of free multipliers

    // start builds the point w that has the iterate's gains and multipliers.
    __device__ void start() {
        multiplyGram();
        cones.start();
        for (int j : byThread(p.rows)) {
            const double mu = x.mu[j], backoff = cones.backoff[j];
            naturalPenalties[j] = naturalPenalty(j);
            x.value[j] = p.row(j).offset - qp.gramMu[j] + backoff;
            x.rho[j] = p.fixedPenalty ? paperPenalty : firstPenalty(j);
            cones.height[j] = backoff - mu / x.rho[j];
            cones.growth[j] = backoff > 0 ? 1 + mu / (x.rho[j] * backoff) : 1;
        }
        cones.rescale();
        factor();
    }

    __device__ void factor() {
        gainSystem.update();
        rank = factorMultipliers();
    }

    // retune changes the penalties if that is worth a factorisation, and rescales
    // the duals so that they keep their meaning.
    __device__ void retune() {
        if (p.fixedPenalty) return;
        bool worthwhile = false;
        for (int j : byThread(p.rows)) {
            const double next = nextPenalty(j);
            worthwhile |= next > retuneWhen * x.rho[j] || next * retuneWhen < x.rho[j];
        }
        if (!__syncthreads_or(worthwhile)) return;
        for (int j : byThread(p.rows)) {
            const double next = nextPenalty(j), ratio = x.rho[j] / next;
            cones.growth[j] = cones.shrink[j] + (1 - cones.shrink[j]) * ratio;
            cones.height[j] = cones.bound[j] + (cones.height[j] - cones.bound[j]) * ratio;
            x.rho[j] = next;
        }
        cones.rescale();
        factor();
    }

    // updateGains is block 2's update of Z.
    __device__ void updateGains() {
        cones.reflect();
        gainSystem.solve(cones.scratch);
    }

    // updateStep is block 2's update of (δu, p), which the multipliers stand for.
    __device__ void updateStep() {
        for (int j : byThread(p.rows)) qp.target[j] = p.row(j).offset + 2 * cones.bound[j] - cones.height[j];
        rank = solveMultipliers(rank);
    }

    // updateCones is the dual update and the next block 1. It returns this
    // thread's share of Σρ‖(y, p) − Π(w)‖².
    __device__ double updateCones() {
        const double alpha = p.fixedPenalty ? 1 : overRelaxation;
        cones.relax(alpha);
        double movement = 0;
        for (int j : byThread(p.rows)) {
            const double rise = cones.bound[j] - cones.height[j] - x.mu[j] / x.rho[j];
            cones.height[j] += alpha * rise;
            cones.project(j);
            x.value[j] = p.row(j).offset - qp.gramMu[j] + cones.backoff[j];
            movement += x.rho[j] * (cones.moved[j] + rise * rise);
        }
        return movement;
    }
};
