// The part that is compiled for each design.
#include "generated.h"

#include <cstring>

namespace {

struct HarnessModel final : Model {
  VerilatedContext* context;
  Vharness top;

  explicit HarnessModel(VerilatedContext* context) : context(context), top(context, "") {}

  void cycle(int32_t* pins, uint64_t halfPeriod) override {
    std::memcpy(top.in.data(), pins, sizeof top.in);
    edge(0, halfPeriod);
    std::memcpy(reinterpret_cast<char*>(pins) + sizeof top.in, top.out.data(), sizeof top.out);
    edge(1, halfPeriod);
  }

  void edge(int level, uint64_t delay) {
    context->timeInc(delay);
    top.clock = level;
    top.eval();
  }

  void finish() override { top.final(); }
};

}  // namespace

Model* newModel(VerilatedContext* context) { return new HarnessModel(context); }
