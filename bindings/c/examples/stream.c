// Streams chunks of a 100 km world round a moving point, as a game would, and checks that their edges meet.
//
//   cargo build --release -p landloom-c
//   cc bindings/c/examples/stream.c -I bindings/c/include -L target/release -l landloom_c -o stream
//   LD_LIBRARY_PATH=target/release ./stream

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "landloom.h"

enum {
    CELLS = 64,           // Along a chunk's side. Neighbours share a row or column of heights.
    SIDE = CELLS + 1,
    REACH = 1,            // Chunks that are kept on each side of the player's.
    SPAN = 2 * REACH + 1,
    MOST_TREES = 256,
};

static const char WORLD[] =
    "Graph(size: (100000, 100000), extent: 100000, height: 3000, nodes: {"
    "    \"noise\": PerlinNd(period: 30000, octaves: 14),"
    "    \"land\":  HydraulicErosion(input: \"noise\", resolution: 64),"
    "    \"trees\": Scatter(input: \"land\", spacing: 12),"
    "})";

typedef struct {
    bool loaded;
    int64_t column, row;
    float heights[SIDE * SIDE];
    LandloomPoint trees[MOST_TREES];
    size_t tree_count;
} Chunk;

// The chunks lie in a ring on each axis, so one that comes into reach takes the slot of one that has left it.
static Chunk chunks[SPAN][SPAN];

static Chunk *slot(int64_t column, int64_t row) {
    return &chunks[(row % SPAN + SPAN) % SPAN][(column % SPAN + SPAN) % SPAN];
}

static void check(LandloomStatus status) {
    if (status != LANDLOOM_STATUS_OK) {
        fprintf(stderr, "%s\n", landloom_message());
        exit(EXIT_FAILURE);
    }
}

// Returns whether the chunk had to be made.
static bool load(const LandloomEngine *engine, const LandloomGraph *graph, int64_t column, int64_t row) {
    Chunk *chunk = slot(column, row);
    if (chunk->loaded && chunk->column == column && chunk->row == row) {
        return false;
    }
    LandloomRect corners = {column * CELLS, row * CELLS, SIDE, SIDE};
    LandloomRect cells = {corners.x, corners.y, CELLS, CELLS};
    check(landloom_window(engine, graph, "land", 0, corners, chunk->heights, SIDE * SIDE, NULL));
    check(landloom_points(engine, graph, "trees", 0, cells, chunk->trees, MOST_TREES, &chunk->tree_count));
    chunk->loaded = true;
    chunk->column = column;
    chunk->row = row;
    return true;
}

static bool meets_neighbours(int64_t column, int64_t row) {
    const float *own = slot(column, row)->heights;
    const float *east = slot(column + 1, row)->heights;
    const float *south = slot(column, row + 1)->heights;
    for (int i = 0; i < SIDE; i++) {
        if (own[i * SIDE + CELLS] != east[i * SIDE] || own[CELLS * SIDE + i] != south[i]) {
            return false;
        }
    }
    return true;
}

int main(void) {
    LandloomGraph *graph;
    LandloomEngine *engine;
    LandloomMap map;
    LandloomOverride seed = {.name = "seed", .text = "7"};
    check(landloom_graph_parse(WORLD, 0, &seed, 1, &graph));
    check(landloom_graph_map(graph, &map));
    check(landloom_engine_new(0, 0, NULL, &engine));

    // The erosion is solved once, for the first chunk.
    bool seamless = true;
    for (int step = 0; step < 8; step++) {
        int64_t x = 50000 + 45 * step;
        int64_t y = 50000 - 20 * step;
        int64_t column = x / CELLS;
        int64_t row = y / CELLS;
        int made = 0;
        for (int south = -REACH; south <= REACH; south++) {
            for (int east = -REACH; east <= REACH; east++) {
                made += load(engine, graph, column + east, row + south);
            }
        }
        seamless = seamless && meets_neighbours(column, row);
        const Chunk *here = slot(column, row);
        printf("at %" PRId64 ", %" PRId64 ": ground at %.1f m, %zu trees in this chunk, %d new chunks\n", x, y,
               here->heights[y % CELLS * SIDE + x % CELLS] * map.height, here->tree_count, made);
    }
    puts(seamless ? "every edge meets" : "there is a seam");

    landloom_engine_free(engine);
    landloom_graph_free(graph);
    return seamless ? EXIT_SUCCESS : EXIT_FAILURE;
}
