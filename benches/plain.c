/* GSEMO as published, with no shortcuts: the speed yardstick, and a second
   opinion on values and on the distribution of results. */
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Left on, this makes GCC 12's value() about three times too slow, which would flatter seqmax. */
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-loop-unroll-and-jam")
#endif

enum { TASKS, CASCADE, GAIN, DAG_SUM, DAG_COVER };
enum { MAX_LEN = 256, MAX_WIDTH = 1024 };

/* TASKS: a = p[stage][item][task].       CASCADE: a = p[item][topic], b = reward[item].
   GAIN: a = share[item], b = {prior0, prior1, sigma[stage]...}.
   DAG_*: a = w[from][to], upper triangular, so ascending index is the best order. */
typedef struct { int kind, n, width; const double *a, *b; } Problem;

double value(const Problem *p, const int *s, int len) {
    double miss[MAX_WIDTH], total = 0;
    int m = p->width, sorted[MAX_LEN];
    switch (p->kind) {
    case TASKS:
        for (int t = 0; t < m; t++) miss[t] = 1;
        for (int j = 0; j < len; j++) {
            const double *row = p->a + ((long)j * p->n + s[j]) * m;
            for (int t = 0; t < m; t++) miss[t] *= 1 - row[t];
        }
        for (int t = 0; t < m; t++) total += 1 - miss[t];
        return total / m;
    case CASCADE: {
        double earned[MAX_WIDTH];
        for (int t = 0; t < m; t++) miss[t] = 1, earned[t] = 0;
        for (int j = 0; j < len; j++) {
            const double *row = p->a + (long)s[j] * m;
            for (int t = 0; t < m; t++) {
                double hit = miss[t] * row[t];
                earned[t] += p->b[s[j]] * hit;
                miss[t] -= hit;
            }
        }
        for (int t = 0; t < m; t++) total += earned[t];
        return total / m;
    }
    case GAIN: {
        double x = 0, y = 0;
        for (int j = 0; j < len; j++) {
            double precision = 1 / (p->b[2 + j] * p->b[2 + j]);
            x += p->a[s[j]] * precision;
            y += (1 - p->a[s[j]]) * precision;
        }
        return 0.5 * log((1 + p->b[0] * x) * (1 + p->b[1] * y));
    }
    default:
        for (int j = 0; j < len; j++) {
            int i = j;
            for (; i > 0 && sorted[i - 1] > s[j]; i--) sorted[i] = sorted[i - 1];
            sorted[i] = s[j];
        }
        for (int j = 0; j < len; j++) {
            double sum = 0, left = 1;
            for (int i = 0; i <= j; i++) {
                double w = p->a[(long)sorted[i] * p->n + sorted[j]];
                sum += w, left *= 1 - w;
            }
            total += p->kind == DAG_SUM ? sum : 1 - left;
        }
        return total;
    }
}

static uint64_t next(uint64_t *state) { /* SplitMix64 */
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

static int below(uint64_t *state, int n) { return (next(state) >> 32) * n >> 32; }

static int poisson(uint64_t *state) {
    double u = (next(state) >> 11) * 0x1p-53, mass = 0.36787944117144233;
    int r = 0;
    while (u >= mass && r < 20) u -= mass, mass /= ++r;
    return r;
}

static int contains(const int *s, int len, int item) {
    for (int i = 0; i < len; i++) if (s[i] == item) return 1;
    return 0;
}

static int mutate(uint64_t *rng, int *s, int len, int n, int repeats) {
    for (int r = poisson(rng); r > 0; r--) {
        if (next(rng) >> 63) {
            if (!repeats && len == n) continue;
            int item, at = below(rng, len + 1);
            do item = below(rng, n); while (!repeats && contains(s, len, item));
            memmove(s + at + 1, s + at, (len++ - at) * sizeof *s);
            s[at] = item;
        } else if (len > 0) {
            int at = below(rng, len--);
            memmove(s + at, s + at + 1, (len - at) * sizeof *s);
        }
    }
    return len;
}

/* Returns the best value at length <= k. max_len is 2k-1, or k for GSEMO_k. */
double gsemo(const Problem *p, int k, int max_len, int repeats, long iterations, uint64_t seed) {
    int kept[MAX_LEN][MAX_LEN], lengths[MAX_LEN] = {0}, size = 1, child[MAX_LEN];
    double values[MAX_LEN] = {0}, best = 0;
    uint64_t rng = next(&seed);
    while (iterations-- > 0) {
        int len = lengths[below(&rng, size)];
        memcpy(child, kept[len], len * sizeof *child);
        len = mutate(&rng, child, len, p->n, repeats);
        if (len > max_len) continue;
        double f = value(p, child, len);
        int dominated = 0, alive = 0;
        for (int i = 0; i < size && !dominated; i++) {
            int l = lengths[i];
            dominated = l <= len && values[l] >= f && (l < len || values[l] > f);
        }
        if (dominated) continue;
        for (int i = 0; i < size; i++)
            if (lengths[i] < len || values[lengths[i]] > f) lengths[alive++] = lengths[i];
        lengths[alive] = len, size = alive + 1, values[len] = f;
        memcpy(kept[len], child, len * sizeof *child);
        if (len <= k && f > best) best = f;
    }
    return best;
}

/* The value function in the shape of a compiled callback, which has no room for a context. */
Problem bound_problem;

double bound_value(const int32_t *items, size_t length) {
    return value(&bound_problem, items, (int)length);
}
