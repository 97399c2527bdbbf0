// The affine map from the gains to the cones' vectors, c + A z, and its adjoint.
//
// Without a Mix, row j's vector is y_jit = c_jit + Σ_a b_jat Z_ait. With one it
// is Mixᵀy_j, which all rows reach through the commands' response
// R_at = Σ_i Z_ait Mix_it. No A is formed. A warp owns a cone.
#pragma once
#include "problem.cuh"

// Extent is where one cone lies in a vector that holds them all.
struct Extent {
    int start, size;
};

struct ConeMap {
    Vector constant;  // c
    Vector response;  // (nu·stride)×nz

    __device__ int size() const { return p.nz > 0 ? p.rows * p.nz : p.nx * p.steps; }

    __device__ Extent extent(int j) const {
        if (p.nz > 0) return {j * p.nz, p.nz};
        const Row r = p.row(j);
        return {p.nx * r.start, p.nx * r.length};
    }

    // forOwnEntries calls f with the row and the index of each entry that this thread owns.
    template <class F>
    __device__ void forOwnEntries(F f) const {
        for (int j : byWarp(p.rows)) {
            const Extent cone = extent(j);
            for (int e : byLane(cone.size)) f(j, cone.start + e);
        }
    }

    __device__ void allocate(Arena& arena) {
        constant = p.c;
        if (p.nz == 0) return;
        arena.take(constant, size());
        arena.take(response, p.nu * p.stride * p.nz);
    }

    __device__ void start() const {
        if (p.nz == 0) return;
        for (int j : byWarp(p.rows)) {
            const Row r = p.row(j);
            for (int k : byLane(p.nz)) {
                double sum = 0;
                for (int i = 0; i < p.nx; i++) {
                    for (int t = 0; t < r.length; t++) {
                        sum += p.c[p.nx * r.start + i * r.length + t] * p.mix[(i * p.stride + r.from + t) * p.nz + k];
                    }
                }
                constant[j * p.nz + k] = sum;
            }
            pulse();
        }
    }

    // apply sets each thread's entries of image to A z. It reads all of z.
    __device__ __noinline__ void apply(Vector image, Vector z) const {
        if (p.nz > 0) return applyMixed(image, z);
        const int nu = p.nu, lanes = p.lanes();
        for (int j : byWarp(p.rows)) {
            const Row r = p.row(j);
            for (int e : byLane(p.nx * r.length)) {
                const int t = e % r.length, l = e / r.length * p.stride + r.from + t;
                double sum = 0;
                for (int a = 0; a < nu; a++) sum += p.bAt(r, a, t) * z[a * lanes + l];
                image[p.nx * r.start + e] = sum;
            }
        }
    }

    // adjoint sets each thread's gains of z to Aᵀv. It reads all of v.
    __device__ __noinline__ void adjoint(Vector z, Vector v) const {
        if (p.nz > 0) return adjointMixed(z, v);
        const int nu = p.nu, lanes = p.lanes();
        for (int l : byThread(lanes)) {
            const int i = l / p.stride, step = l % p.stride;
            for (int a = 0; a < nu; a++) z[a * lanes + l] = 0;
            for (int j = 0; j < p.rows; j++) {
                const Row r = p.row(j);
                const int t = step - r.from;
                if (t < 0 || t >= r.length) continue;
                const double entry = v[p.nx * r.start + i * r.length + t];
                for (int a = 0; a < nu; a++) z[a * lanes + l] += p.bAt(r, a, t) * entry;
            }
        }
    }

private:
    __device__ void applyMixed(Vector image, Vector z) const {
        const int nz = p.nz, stride = p.stride;
        for (int e : byThread(response.size)) {
            const int k = e % nz, t = e / nz % stride, a = e / nz / stride;
            double sum = 0;
            for (int l = t; l < p.lanes(); l += stride) sum += z[a * p.lanes() + l] * p.mix[l * nz + k];
            response[e] = sum;
        }
        __syncthreads();
        for (int j : byWarp(p.rows)) {
            const Row r = p.row(j);
            for (int k : byLane(nz)) {
                double sum = 0;
                for (int a = 0; a < p.nu; a++) {
                    for (int t = 0; t < r.length; t++) sum += p.bAt(r, a, t) * response[(a * stride + r.from + t) * nz + k];
                }
                image[j * nz + k] = sum;
            }
        }
    }

    __device__ void adjointMixed(Vector z, Vector v) const {
        const int nz = p.nz, stride = p.stride;
        for (int command : byWarp(p.nu * stride)) {
            for (int k : byLane(nz)) response[command * nz + k] = 0;
            for (int j = 0; j < p.rows; j++) {
                const Row r = p.row(j);
                const int t = command % stride - r.from;
                if (t < 0 || t >= r.length) continue;
                const double b = p.bAt(r, command / stride, t);
                for (int k : byLane(nz)) response[command * nz + k] += b * v[j * nz + k];
            }
        }
        __syncthreads();
        forOwnGains([&](int g) {
            const int l = g % p.lanes(), command = g / p.lanes() * stride + l % stride;
            double sum = 0;
            for (int k = 0; k < nz; k++) sum += p.mix[l * nz + k] * response[command * nz + k];
            z[g] = sum;
        });
    }
};

__shared__ ConeMap coneMap;
