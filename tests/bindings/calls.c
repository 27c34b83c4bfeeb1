// Every C function, with right and wrong arguments. It runs in an empty folder.
#define _POSIX_C_SOURCE 200809L

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "landloom.h"

#define CHECK(condition) \
    ((condition) ? (void)0 : (printf("line %d: %s\n%s\n", __LINE__, #condition, landloom_message()), exit(1)))
#define OK(call) CHECK((call) == LANDLOOM_STATUS_OK)
#define FAILS(call, status, words) CHECK((call) == LANDLOOM_STATUS_##status && strstr(landloom_message(), words))

static const char GRAPH[] =
    "Graph(size: (3, 2), extent: 30, origin: (100, 200), frames: 2, params: {\"ground\": 0, \"lift\": 0}, nodes: {\n"
    "\"land\": \"ground + lift + frame\",\n"
    "\"paint\": Blend(under: (0.25, 0.5, 1), over: (0, 0, 0), mask: 0),\n"
    "\"trail\": Path(points: [(101, 201), (125, 201), (125, 215)], smooth: false, closed: true, width: 2),\n"
    "\"file\": ImageOut(input: \"land\", path: \"h\\u{f6}he{frame}.npy\"),\n"
    "})";
static const LandloomRect WHOLE = {0, 0, 3, 2};

static LandloomEngine *engine;
static LandloomGraph *graph;

static void loading(void) {
    float ground[] = {0, 1, 2, 3, 4, 5};
    LandloomOverride overrides[] = {
        {.name = "ground", .values = ground, .width = 3, .height = 2},
        {.name = "lift", .text = "10"},
        {.name = "seed", .text = "18446744073709551615"},
    };
    OK(landloom_graph_parse(GRAPH, 0, overrides, 3, &graph));
    CHECK(strstr(landloom_message(), "warning: unused node `paint`"));
    ground[0] = NAN;

    LandloomMap map;
    OK(landloom_graph_map(graph, &map));
    CHECK(!*landloom_message());
    CHECK(map.columns == 3 && map.rows == 2 && map.extent == 30 && map.height == 7.5 && map.origin[1] == 200);
    CHECK(map.seed == UINT64_MAX && map.frames == 2);

    FILE *file = fopen("gr\xc3\xa4ph.ron", "w");
    CHECK(file && fputs(GRAPH, file) >= 0 && fclose(file) == 0);
    LandloomGraph *other;
    OK(landloom_graph_load("gr\xc3\xa4ph.ron", 30, NULL, 0, &other));
    OK(landloom_graph_map(other, &map));
    CHECK(map.columns == 30 && map.rows == 20);
    landloom_graph_free(other);

    FAILS(landloom_graph_load("absent.ron", 0, NULL, 0, &other), FAILED, "absent.ron");
    CHECK(other == NULL);
    FAILS(landloom_graph_parse("Graph(nodes: {\n\"a\": Nope()})", 0, NULL, 0, &other), FAILED, "graph:2:6");
    FAILS(landloom_graph_parse(GRAPH, 0, overrides, 1, &other), FAILED, "NaN in row 0, column 0");
    FAILS(landloom_graph_load("gr\xe4ph.ron", 0, NULL, 0, &other), BAD_UTF8, "`path` is not UTF-8, from byte 2");
    FAILS(landloom_graph_load(NULL, 0, NULL, 0, &other), BAD_ARGUMENT, "`path` is null");
    FAILS(landloom_graph_parse(NULL, 0, NULL, 0, &other), BAD_ARGUMENT, "`source` is null");
    FAILS(landloom_graph_parse(GRAPH, 0, NULL, 0, NULL), BAD_ARGUMENT, "`graph` is null");
    FAILS(landloom_graph_parse(GRAPH, 0, NULL, 1, &other), BAD_ARGUMENT, "`overrides` is null");
    FAILS(landloom_graph_parse(GRAPH, 0, overrides, SIZE_MAX, &other), BAD_ARGUMENT, "that many");
    FAILS(landloom_graph_parse(GRAPH, 0, &(LandloomOverride){0}, 1, &other), BAD_ARGUMENT, "overrides[0].name");
    FAILS(landloom_graph_parse(GRAPH, 0, &(LandloomOverride){.name = "lift"}, 1, &other), BAD_ARGUMENT, "either");
    FAILS(landloom_graph_map(NULL, &map), BAD_ARGUMENT, "`graph` is null");
    FAILS(landloom_graph_map(graph, NULL), BAD_ARGUMENT, "`map` is null");
}

static void windows(void) {
    float values[19] = {0};
    size_t count;
    FAILS(landloom_window(engine, graph, "land", 0, WHOLE, values, 5, &count), SHORT_BUFFER, "6 are needed");
    CHECK(count == 6 && values[0] == 0);
    OK(landloom_window(engine, graph, "land", 1, WHOLE, values, 19, &count));
    CHECK(count == 6 && values[0] == 11 && values[5] == 16 && values[6] == 0);
    FAILS(landloom_window(engine, graph, "paint", 0, WHOLE, NULL, 0, &count), SHORT_BUFFER, "18 are needed");
    OK(landloom_window(engine, graph, "paint", 0, WHOLE, values, count, NULL));
    CHECK(values[15] == 0.25f && values[16] == 0.5f && values[17] == 1 && values[18] == 0);

    FAILS(landloom_window(NULL, graph, "land", 0, WHOLE, values, 6, &count), BAD_ARGUMENT, "`engine` is null");
    CHECK(count == 0);
    FAILS(landloom_window(engine, NULL, "land", 0, WHOLE, values, 6, NULL), BAD_ARGUMENT, "`graph` is null");
    FAILS(landloom_window(engine, graph, NULL, 0, WHOLE, values, 6, NULL), BAD_ARGUMENT, "`node` is null");
    FAILS(landloom_window(engine, graph, "land", 0, WHOLE, NULL, 6, NULL), BAD_ARGUMENT, "`values` is null");
    FAILS(landloom_window(engine, graph, "\xff", 0, WHOLE, values, 6, NULL), BAD_UTF8, "`node`");
    FAILS(landloom_window(engine, graph, "lnad", 0, WHOLE, values, 6, NULL), FAILED, "did you mean `land`");
    FAILS(landloom_window(engine, graph, "land", 2, WHOLE, values, 6, NULL), FAILED, "no frame 2");
    FAILS(landloom_window(engine, graph, "land", 0, (LandloomRect){0}, values, 6, NULL), FAILED, "empty");
    LandloomRect far = {INT64_MIN, 0, 1, 1};
    FAILS(landloom_window(engine, graph, "land", 0, far, values, 6, NULL), FAILED, "out of range");
    LandloomRect vast = {0, 0, UINT32_MAX, UINT32_MAX};
    FAILS(landloom_window(engine, graph, "land", 0, vast, values, 6, NULL), FAILED, "memory");
}

static void geometry_and_files(void) {
    LandloomVertex vertices[3];
    LandloomPoint points[3];
    size_t count;
    FAILS(landloom_lines(engine, graph, "trail", 0, vertices, 2, &count), SHORT_BUFFER, "3 are needed");
    OK(landloom_lines(engine, graph, "trail", 0, vertices, 3, &count));
    LandloomVertex last = vertices[2];
    CHECK(last.x == 125 && last.y == 215 && isnan(last.z) && last.width == 2 && last.line == 0 && last.closed);
    OK(landloom_points(engine, graph, "trail.points", 0, (LandloomRect){2, 0, 1, 2}, points, 3, &count));
    CHECK(count == 2 && points[0].x == 125 && points[0].normal[2] == 1 && points[0].scale == 1);
    FAILS(landloom_points(engine, graph, "land", 0, WHOLE, points, 3, &count), FAILED, "not points");
    FAILS(landloom_points(engine, graph, "trail.points", 0, WHOLE, NULL, 3, NULL), BAD_ARGUMENT, "`points` is null");
    FAILS(landloom_lines(engine, NULL, "trail", 0, vertices, 3, NULL), BAD_ARGUMENT, "`graph` is null");

    OK(landloom_render(engine, graph, "out"));
    CHECK(remove("out/h\xc3\xb6he1.npy") == 0);
    FAILS(landloom_render(engine, graph, NULL), BAD_ARGUMENT, "`folder` is null");
    FAILS(landloom_render(engine, graph, "gr\xc3\xa4ph.ron"), FAILED, "ph.ron");
}

static atomic_bool ended;

static void *render_until_cancelled(void *lengthy) {
    FAILS(landloom_render(engine, lengthy, "lengthy"), CANCELLED, "cancelled");
    ended = true;
    return NULL;
}

static void cancelling(void) {
    LandloomGraph *lengthy;
    const char *source = "Graph(size: 256, frames: 300, nodes: {\"a\": PerlinNd(period: 99, octaves: 8, slice: [\"frame\"]),"
                         "\"file\": ImageOut(input: \"a\", path: \"a.gif\")})";
    OK(landloom_graph_parse(source, 0, NULL, 0, &lengthy));
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, render_until_cancelled, lengthy) == 0);
    while (!ended) {
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
        OK(landloom_engine_cancel(engine));
    }
    CHECK(pthread_join(thread, NULL) == 0);
    landloom_graph_free(lengthy);
    FAILS(landloom_engine_cancel(NULL), BAD_ARGUMENT, "`engine` is null");
}

int main(void) {
    CHECK(!*landloom_message());
    FAILS(landloom_engine_new(0, 0, NULL, NULL), BAD_ARGUMENT, "`engine` is null");
    FAILS(landloom_engine_new(0, 0, "\xff", &engine), BAD_UTF8, "`cache_dir`");
    OK(landloom_engine_new(2, 1 << 28, "cache", &engine));
    loading();
    cancelling();
    windows();
    geometry_and_files();
    landloom_graph_free(graph);
    landloom_engine_free(engine);
    landloom_graph_free(NULL);
    landloom_engine_free(NULL);
    return 0;
}
