// Included before all of Verilator's C++. The model runs inside Node, so it may neither exit nor write to stdout.
#pragma once
#include <cstdint>
#include <cstdio>

#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#define VL_PRINTF g2bus_printf
#undef stdout
#define stdout stderr

int g2bus_printf(const char* format, ...);

class VerilatedContext;

// The verilated design. It is compiled apart from the runtime, which is the same for every design.
struct Model {
  virtual ~Model() = default;
  // The pins are the inputs and then the outputs.
  virtual void cycle(int32_t* pins, uint64_t halfPeriod) = 0;
  virtual void finish() = 0;
};

Model* newModel(VerilatedContext* context);
