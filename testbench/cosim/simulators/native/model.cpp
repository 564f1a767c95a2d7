// The part that is compiled for each design. G2BUS_DELAYS and G2BUS_DUMPS say what it was verilated with.
#include "verilated.h"

#include <cmath>
#include <cstring>

// Verilator has several forms of this call. In each, the one string is the file's name.
template <typename T> T&& g2bus_found(T&& other) { return std::forward<T>(other); }
inline std::string g2bus_found(const std::string& name) { return g2bus_memory_file(name); }
inline std::string g2bus_found(std::string& name) { return g2bus_memory_file(name); }
inline std::string g2bus_found(std::string&& name) { return g2bus_memory_file(name); }
template <typename... Arguments> void g2bus_readmem(Arguments&&... arguments) {
  VL_READMEM_N(g2bus_found(std::forward<Arguments>(arguments))...);
}
#define VL_READMEM_N g2bus_readmem

#include "generated.h"

#if G2BUS_DUMPS
#include "verilated_vcd_c.h"
#endif

namespace {

// Times are in the design's finest unit.
struct FurtherClock {
  uint64_t high, low, nextEdge;
};

struct HarnessModel final : Model {
  VerilatedContext* context;
  Vharness top;
  uint64_t period;
  std::vector<FurtherClock> clocks;
#if G2BUS_DUMPS
  std::unique_ptr<VerilatedVcdC> dump;
#endif

  HarnessModel(VerilatedContext* context, const std::vector<uint64_t>& periodsPs, int descriptor)
      : context(context), top(context, "") {
    const uint64_t picosecond = std::llround(std::pow(10.0, -12 - context->timeprecision()));
    period = periodsPs[0] * picosecond;
    for (size_t n = 1; n < periodsPs.size(); n++) {
      const uint64_t high = periodsPs[n] / 2;
      clocks.push_back({high * picosecond, (periodsPs[n] - high) * picosecond, period});
    }
#if G2BUS_DUMPS
    if (descriptor < 0) return;
    dump.reset(new VerilatedVcdC);
    top.trace(dump.get(), 99);
    dump->open(("/dev/fd/" + std::to_string(descriptor)).c_str());
#endif
  }

  void cycle(int32_t* pins) override {
    if (G2BUS_DELAYS || !clocks.empty()) return timedCycle(pins);
    // Nothing happens between the edges, so the inputs can change with the falling one, which saves an evaluation.
    readInputs(pins);
    edge(0);
    writeOutputs(pins);
    edge(1);
  }

  void edge(int level) {
    context->timeInc(period / 2);
    top.clock = level;
    top.eval();
    record();
  }

  // The same times as under Icarus.
  void timedCycle(int32_t* pins) {
    const uint64_t start = context->time();
    if (start == 0) {
      readInputs(pins);
      top.eval();
      record();
    }
    if (runUntil(start + period / 10)) top.eval();
    readInputs(pins);
    top.eval();
    record();
    runUntil(start + period / 2);
    top.clock = 0;
    top.eval();
    record();
    runUntil(start + period);
    writeOutputs(pins);
    top.clock = 1;
    top.eval();
    record();
  }

  // Runs all that comes before `end`. What falls on it is left for the next evaluation; returns whether anything does.
  bool runUntil(uint64_t end) {
    for (;;) {
      const uint64_t next = nextEvent();
      context->time(std::min(next, end));
      if (next > end) return false;
      for (size_t n = 0; n < clocks.size(); n++) {
        if (clocks[n].nextEdge != next) continue;
        top.further ^= 1u << n;
        clocks[n].nextEdge += top.further >> n & 1 ? clocks[n].high : clocks[n].low;
      }
      if (next == end) return true;
      top.eval();
      record();
    }
  }

  uint64_t nextEvent() {
    uint64_t next = UINT64_MAX;
#if G2BUS_DELAYS
    if (top.eventsPending()) next = top.nextTimeSlot();
#endif
    for (const FurtherClock& clock : clocks) next = std::min(next, clock.nextEdge);
    return next;
  }

  void readInputs(const int32_t* pins) { std::memcpy(top.in.data(), pins, sizeof top.in); }

  void writeOutputs(int32_t* pins) {
    std::memcpy(reinterpret_cast<char*>(pins) + sizeof top.in, top.out.data(), sizeof top.out);
  }

  // A dump takes each time once, so it waits while a #0 is pending.
  void record() {
#if G2BUS_DUMPS
    if (dump && nextEvent() > context->time()) dump->dump(context->time());
#endif
  }

  void flushDump() override {
#if G2BUS_DUMPS
    if (dump) dump->close();
#endif
  }

  void finish() override { top.final(); }
};

}  // namespace

Model* newModel(VerilatedContext* context, const std::vector<uint64_t>& periodsPs, int dump) {
  if (dump >= 0) context->traceEverOn(true);
  return new HarnessModel(context, periodsPs, dump);
}
