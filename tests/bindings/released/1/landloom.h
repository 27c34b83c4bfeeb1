// Landloom's C interface. Made by cbindgen: `cargo run -p landloom-header > bindings/c/include/landloom.h`.
//
// - Strings are UTF-8 and end with a zero byte, on Windows too. A node is `node`, `node.output` or `part/node`.
// - A null pointer is refused unless it is said to be allowed. Any other must point at what its type and count say,
//   and a buffer that is written must not overlap another argument. No pointer is kept after a call.
// - Any number of threads may use a handle at once. Free it once, after the last call that uses it has returned.
// - `capacity` is how many items a buffer holds. Unless `count` is null, `*count` is set to how many there are, even
//   if they do not fit. To ask for the count alone, pass a null buffer and a capacity of 0.
// - Later releases only add to this file. No struct changes, so a program need not be compiled again.

#ifndef LANDLOOM_H
#define LANDLOOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call ended. `landloom_message` says more. Later releases may add ways to fail.
typedef enum LandloomStatus {
  LANDLOOM_STATUS_OK = 0,
  // A mistake in the graph or the request, a file that cannot be read or written, or too little memory.
  LANDLOOM_STATUS_FAILED = 1,
  // A pointer is null or misaligned, or a count is impossible.
  LANDLOOM_STATUS_BAD_ARGUMENT = 2,
  // A string is not UTF-8.
  LANDLOOM_STATUS_BAD_UTF8 = 3,
  // The buffer is too small, and is left untouched.
  LANDLOOM_STATUS_SHORT_BUFFER = 4,
  // `landloom_engine_cancel` stopped the call.
  LANDLOOM_STATUS_CANCELLED = 5,
  // A bug in Landloom. The handles can still be used and freed.
  LANDLOOM_STATUS_INTERNAL_ERROR = 6,
} LandloomStatus;

// Threads, and the results that they have computed.
typedef struct LandloomEngine LandloomEngine;

// A graph that has been read and checked.
typedef struct LandloomGraph LandloomGraph;

// A window of the map's pixels. Column 0 is the west, and row 0 the north.
typedef struct LandloomRect {
  int64_t x;
  int64_t y;
  uint32_t width;
  uint32_t height;
} LandloomRect;

// A place for an object, in world metres.
typedef struct LandloomPoint {
  // East.
  double x;
  // South.
  double y;
  // Up, or NaN if it has no height.
  float z;
  // The ground's unit normal: east, south and up.
  float normal[3];
  // Degrees clockwise from north.
  float yaw;
  // 1 for an object of the usual size.
  float scale;
} LandloomPoint;

// A corner of a line, in world metres.
typedef struct LandloomVertex {
  // East.
  double x;
  // South.
  double y;
  // Up, or NaN if the line has no height of its own.
  float z;
  // The line's width here.
  float width;
  // Which line it belongs to, from 0.
  uint32_t line;
  // Whether that line's last vertex joins its first, which it does not repeat.
  bool closed;
} LandloomVertex;

// A value that replaces one in the graph. Give it either `text` or `values`.
typedef struct LandloomOverride {
  // A param, a setting such as `seed`, or `node.field`.
  const char *name;
  // The value, as `--set` takes it.
  const char *text;
  // A field for a number param: row by row from the north, stretched over the map. It is copied.
  const float *values;
  // The columns of `values`.
  uint32_t width;
  // The rows of `values`.
  uint32_t height;
} LandloomOverride;

// A graph's settings.
typedef struct LandloomMap {
  // Pixels from west to east.
  uint32_t columns;
  // Pixels from north to south.
  uint32_t rows;
  // Metres from west to east.
  double extent;
  // The metres that a value of 1 stands for.
  double height;
  // The north-west corner, in world metres.
  double origin[2];
  uint64_t seed;
  uint32_t frames;
} LandloomMap;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Starts an engine, and sets `*engine`, to null if it fails.
//
// With 0 `threads` there is one for each core, and with 0 `memory` it may use half the machine's, in bytes.
// Unless `cache_dir` is null, costly results are also kept in that folder.
enum LandloomStatus landloom_engine_new(uint32_t threads,
                                        uint64_t memory,
                                        const char *cache_dir,
                                        struct LandloomEngine **engine);

// Makes the calls that other threads have under way on this engine stop soon. Later calls run as usual.
enum LandloomStatus landloom_engine_cancel(const struct LandloomEngine *engine);

// Frees an engine, and waits for its threads to end. Null is allowed.
void landloom_engine_free(struct LandloomEngine *engine);

// Writes a window of a node into `values`, row by row from the north. It may reach past the map.
//
// A field has one float for each pixel. Colours have three or four, side by side.
enum LandloomStatus landloom_window(const struct LandloomEngine *engine,
                                    const struct LandloomGraph *graph,
                                    const char *node,
                                    uint32_t frame,
                                    struct LandloomRect window,
                                    float *values,
                                    size_t capacity,
                                    size_t *count);

// Writes the points of a node that lie in a window. Windows that do not overlap share none.
enum LandloomStatus landloom_points(const struct LandloomEngine *engine,
                                    const struct LandloomGraph *graph,
                                    const char *node,
                                    uint32_t frame,
                                    struct LandloomRect window,
                                    struct LandloomPoint *points,
                                    size_t capacity,
                                    size_t *count);

// Writes the vertices of all a node's lines, one line after another.
enum LandloomStatus landloom_lines(const struct LandloomEngine *engine,
                                   const struct LandloomGraph *graph,
                                   const char *node,
                                   uint32_t frame,
                                   struct LandloomVertex *vertices,
                                   size_t capacity,
                                   size_t *count);

// Writes the graph's output files under a folder. They appear whole or not at all.
enum LandloomStatus landloom_render(const struct LandloomEngine *engine,
                                    const struct LandloomGraph *graph,
                                    const char *folder);

// Reads a graph file, and sets `*graph`, to null if it fails.
//
// `width` shows the same map at that many pixels, or at its own size if it is 0. `overrides` may be null if
// there are none.
enum LandloomStatus landloom_graph_load(const char *path,
                                        uint32_t width,
                                        const struct LandloomOverride *overrides,
                                        size_t override_count,
                                        struct LandloomGraph **graph);

// As `landloom_graph_load`, from text. The files that it reads are relative to the current folder.
enum LandloomStatus landloom_graph_parse(const char *source,
                                         uint32_t width,
                                         const struct LandloomOverride *overrides,
                                         size_t override_count,
                                         struct LandloomGraph **graph);

// Sets `*map` to the graph's settings.
enum LandloomStatus landloom_graph_map(const struct LandloomGraph *graph, struct LandloomMap *map);

// Frees a graph. Null is allowed.
void landloom_graph_free(struct LandloomGraph *graph);

// The error of this thread's last call that returned a status, or its warnings if it succeeded. Often empty, never
// null, and valid until this thread's next such call.
const char *landloom_message(void);

// The release of the library that is loaded, such as `0.1.0`. It is never null, and stays valid.
const char *landloom_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LANDLOOM_H */
