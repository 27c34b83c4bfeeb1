// A program written against the first release of the C library. It calls every function, and runs in an empty folder.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Angle brackets, so that the compiler's flags choose between the header beside this file and the current one.
#include <landloom.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (printf("line %d: %s\n%s\n", __LINE__, #condition, landloom_message()), exit(1)))
#define OK(call) CHECK((call) == LANDLOOM_STATUS_OK)

static const char GRAPH[] =
    "Graph(size: (32, 24), extent: 800, height: 200, origin: (100, -50), frames: 2,\n"
    "params: {\"ground\": 0.0, \"roughness\": 0.45}, nodes: {\n"
    "\"noise\": PerlinNd(period: 300, octaves: 4, gain: \"roughness\", slice: [\"40 * frame\"]),\n"
    "\"land\": \"noise + ground\",\n"
    "\"paint\": Colorize(input: \"land\"),\n"
    "\"trees\": Scatter(input: \"land\", spacing: 60),\n"
    "\"fence\": Path(points: [(200, 100, 5), (600, 100, 5), (400, 400, 20)], closed: true, smooth: false, width: 3),\n"
    "\"map\": ImageOut(input: \"paint\", path: \"paint{frame}.png\"),\n"
    "\"list\": VectorOut(input: \"trees\", path: \"trees{frame}.csv\"),\n"
    "\"plan\": VectorOut(input: \"fence\", path: \"fence{frame}.csv\"),\n"
    "})";

// FNV-1a.
static bool has_hash(const void *items, size_t bytes, uint64_t expected) {
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t index = 0; index < bytes; index++) {
        hash = (hash ^ ((const unsigned char *)items)[index]) * 0x100000001b3;
    }
    if (hash != expected) {
        printf("the hash is 0x%016" PRIx64 "\n", hash);
    }
    return hash == expected;
}

static LandloomGraph *load(void) {
    float ground[] = {0.0f, 0.125f, 0.25f, 0.0f, -0.125f, 0.0625f};
    LandloomOverride overrides[] = {
        {.name = "seed", .text = "3"},
        {.name = "roughness", .text = "0.5"},
        {.name = "ground", .values = ground, .width = 3, .height = 2},
    };
    LandloomGraph *graph;
    CHECK(landloom_graph_parse("Graph(nodes: {\"a\": Nothing()})", 0, NULL, 0, &graph) == LANDLOOM_STATUS_FAILED);
    CHECK(!graph && strstr(landloom_message(), "Nothing"));
    CHECK(landloom_graph_parse(NULL, 0, NULL, 0, &graph) == LANDLOOM_STATUS_BAD_ARGUMENT);
    CHECK(landloom_graph_parse("\xff", 0, NULL, 0, &graph) == LANDLOOM_STATUS_BAD_UTF8);
    OK(landloom_graph_parse(GRAPH, 0, NULL, 0, &graph));
    landloom_graph_free(graph);

    FILE *file = fopen("graph.ron", "w");
    CHECK(file && fputs(GRAPH, file) >= 0 && fclose(file) == 0);
    OK(landloom_graph_load("graph.ron", 64, overrides, 3, &graph));
    LandloomMap map;
    OK(landloom_graph_map(graph, &map));
    CHECK(map.columns == 64 && map.rows == 48 && map.extent == 800 && map.height == 200);
    CHECK(map.origin[0] == 100 && map.origin[1] == -50 && map.seed == 3 && map.frames == 2);
    return graph;
}

static void pixels(const LandloomEngine *engine, const LandloomGraph *graph) {
    static float values[20 * 10 * 3];
    LandloomRect window = {.x = -4, .y = 7, .width = 20, .height = 10};
    size_t count;
    CHECK(landloom_window(engine, graph, "land", 1, window, values, 199, &count) == LANDLOOM_STATUS_SHORT_BUFFER);
    CHECK(count == 200);
    OK(landloom_window(engine, graph, "land", 1, window, values, 600, &count));
    CHECK(has_hash(values, count * sizeof(float), 0xd8f5902c69618aad));
    OK(landloom_window(engine, graph, "paint.color", 0, window, values, 600, &count));
    CHECK(count == 600 && has_hash(values, sizeof values, 0x122b03577cb6f7ff));
}

static void geometry(const LandloomEngine *engine, const LandloomGraph *graph) {
    static LandloomPoint points[200];
    LandloomRect west = {0, 0, 32, 48};
    size_t count;
    OK(landloom_points(engine, graph, "trees", 0, west, points, 200, &count));
    CHECK(has_hash(points, count * sizeof *points, 0x068d36d7d4ed46d2));
    LandloomPoint first = points[0];
    CHECK(first.x >= 100 && first.x < 500 && first.y >= -50 && first.z > 0 && first.normal[2] > 0);
    CHECK(first.yaw >= 0 && first.yaw < 360 && first.scale >= 0.8f && first.scale <= 1.2f);

    LandloomVertex vertices[3];
    OK(landloom_lines(engine, graph, "fence", 0, vertices, 3, &count));
    LandloomVertex last = vertices[2];
    CHECK(count == 3 && last.x == 400 && last.y == 400 && last.z == 20 && last.width == 3);
    CHECK(last.line == 0 && last.closed);
}

int main(void) {
    CHECK(strchr(landloom_version(), '.'));
    LandloomEngine *engine;
    OK(landloom_engine_new(2, 64 << 20, "cache", &engine));
    OK(landloom_engine_cancel(engine));
    LandloomGraph *graph = load();
    pixels(engine, graph);
    geometry(engine, graph);

    OK(landloom_render(engine, graph, "out"));
    FILE *file = fopen("out/trees1.csv", "r");
    CHECK(file && fclose(file) == 0);
    landloom_graph_free(graph);
    landloom_engine_free(engine);
    return 0;
}
