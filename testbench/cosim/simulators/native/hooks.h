// Included before all of Verilator's C++. The model runs inside Node, so it may neither exit nor write to stdout.
#pragma once
#include <cstdint>
#include <cstdio>
#include <string>
#include <vector>

#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#define VL_PRINTF g2bus_printf
#undef stdout
#define stdout stderr

int g2bus_printf(const char* format, ...);
// The path of the file that a $readmem names. It does not return if there is none.
std::string g2bus_memory_file(const std::string& name);
// Says which source file holds the next $readmem. Returns false.
bool g2bus_called_from(int source);

class VerilatedContext;

// The verilated design. It is compiled apart from the runtime, which is the same for every design.
struct Model {
  virtual ~Model() = default;
  // The pins are the inputs and then the outputs.
  virtual void cycle(int32_t* pins) = 0;
  virtual void finish() = 0;
  virtual void flushDump() = 0;
};

// The periods are the bus clock's and then those of the further clocks. `dump` is a file descriptor, or -1.
Model* newModel(VerilatedContext* context, const std::vector<uint64_t>& periodsPs, int dump);
