/* Simulated annealing for a hypergraph whose edges all have r items and a weight. A move inserts a whole
   edge, and drops random other items to make room. Returns the best sum after `seconds` of CPU time. */
#include <math.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

static uint64_t state = 88172645463325252u;

static int below(int n) {
    state ^= state << 13, state ^= state >> 7, state ^= state << 17;
    return ((state >> 32) * n) >> 32;
}

static int holds(const int *edge, int r, int item) {
    for (int i = 0; i < r; i++)
        if (edge[i] == item) return 1;
    return 0;
}

/* Edges are sorted by their first item, and those of item i begin at firsts[i]. */
static double value(const int *order, int length, int r, const int *edges, const double *weights,
                    const int *firsts, int *position) {
    double total = 0;
    for (int at = 0; at < length; at++) position[order[at]] = at + 1;
    for (int at = 0; at < length; at++)
        for (int e = firsts[order[at]]; e < firsts[order[at] + 1]; e++) {
            int i = 1;
            while (i < r && position[edges[e * r + i]] > position[edges[e * r + i - 1]]) i++;
            if (i == r) total += weights[e];
        }
    for (int at = 0; at < length; at++) position[order[at]] = 0;
    return total;
}

/* The edges that hold item i are holding[starts[i]] up to holding[starts[i + 1]]. */
double anneal(int n, int k, int r, const int *edges, const double *weights, const int *firsts,
              const int *starts, const int *holding, double hot, double seconds) {
    int order[k + r], next[k + r], position[n], length = 0;
    double begun = (double)clock() / CLOCKS_PER_SEC, current = 0, best = 0, temperature = hot;
    memset(position, 0, sizeof position);
    for (long step = 0;; step++) {
        if (step % 1024 == 0) {
            double done = ((double)clock() / CLOCKS_PER_SEC - begun) / seconds;
            if (done >= 1) return best;
            temperature = hot * pow(0.4, fmod(10 * done, 1));
        }
        int item = length && below(8) ? order[below(length)] : below(n), size = 0;
        if (starts[item] == starts[item + 1]) continue;
        const int *edge = edges + r * holding[starts[item] + below(starts[item + 1] - starts[item])];
        /* The edge's items go in order around the one that is there, at random distances. */
        int slots[r], anchor = 0, slot = 0;
        for (int at = 0; at < length; at++) {
            if (order[at] == item) slot = size;
            if (!holds(edge, r, order[at])) next[size++] = order[at];
        }
        while (edge[anchor] != item) anchor++;
        slots[anchor] = slot;
        for (int i = anchor - 1; i >= 0; i--) slots[i] = below(slots[i + 1] + 1);
        for (int i = anchor + 1; i < r; i++) slots[i] = slots[i - 1] + below(size - slots[i - 1] + 1);
        for (int i = r - 1; i >= 0; i--) {
            memmove(next + slots[i] + 1, next + slots[i], sizeof(int) * (size++ - slots[i]));
            next[slots[i]] = edge[i];
        }
        while (size > k) {
            int at = below(size);
            if (!holds(edge, r, next[at])) memmove(next + at, next + at + 1, sizeof(int) * (--size - at));
        }
        double after = value(next, size, r, edges, weights, firsts, position);
        if (after >= current || below(1 << 30) < (1 << 30) * exp((after - current) / temperature)) {
            memcpy(order, next, sizeof(int) * size), length = size, current = after;
            if (current > best) best = current;
        }
    }
}
