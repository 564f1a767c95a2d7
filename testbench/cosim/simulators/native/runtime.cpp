// The Node-API addon around a verilated design, and Verilator's runtime. Whatever the RTL does ($finish, $fatal, a crash,
// an endless loop) comes back as a status, so that the run can end with a message and a whole waveform.
#include "verilated.cpp"
#include "verilated_dpi.cpp"
#include "verilated_threads.cpp"

#include <condition_variable>
#include <csetjmp>
#include <csignal>
#include <pthread.h>

// Node-API is a stable ABI. Declaring the little that we use spares users the need for Node's headers.
extern "C" {
using napi_env = struct napi_env__*;
using napi_value = struct napi_value__*;
using napi_info = struct napi_callback_info__*;
using napi_ref = struct napi_ref__*;
using napi_callback = napi_value (*)(napi_env, napi_info);
int napi_get_cb_info(napi_env, napi_info, size_t* argc, napi_value* argv, napi_value* self, void** data);
int napi_get_typedarray_info(napi_env, napi_value, int* type, size_t* length, void** data, napi_value*, size_t*);
int napi_create_object(napi_env, napi_value*);
int napi_create_function(napi_env, const char* name, size_t length, napi_callback, void* data, napi_value*);
int napi_create_string_utf8(napi_env, const char*, size_t length, napi_value*);
int napi_get_value_string_utf8(napi_env, napi_value, char*, size_t size, size_t* length);
int napi_create_int32(napi_env, int32_t, napi_value*);
int napi_create_reference(napi_env, napi_value, uint32_t count, napi_ref*);
int napi_get_reference_value(napi_env, napi_ref, napi_value*);
int napi_delete_reference(napi_env, napi_ref);
int napi_call_function(napi_env, napi_value self, napi_value function, size_t argc, const napi_value* argv, napi_value*);
int napi_set_named_property(napi_env, napi_value object, const char* name, napi_value);
}

namespace {

enum Cause { RUNNING, FINISH, ERROR, HANG, CRASH };
constexpr int TICK_MS = 100;
constexpr int WAKE_SIGNAL = SIGURG;
constexpr size_t MOST_OUTPUT_A_CLOCK = 1 << 20;
constexpr int MOST_STOPS_A_CLOCK = 100000;
const std::string STOP_MARK("\0stop\0", 6);

struct Instance {
  int32_t* pins;
  int32_t* status;
  int hangMs, firstHangMs, dump;
  std::vector<uint64_t> periodsPs;
  napi_env env;
  napi_ref findMemoryFile = nullptr;
  int caller = -1;
  VerilatedContext* context = nullptr;
  Model* model = nullptr;
  Cause cause = RUNNING;
  int signal = 0, stops = 0;
  bool printed = false;
  std::string output, detail;
  sigjmp_buf escape;

  // Odd while the RTL runs.
  volatile uint64_t progress = 0;
  volatile bool hung = false;
  bool closing = false;
  pthread_t owner = pthread_self();
  std::mutex mutex;
  std::condition_variable wake;
  std::thread watchdog;
};

__thread Instance* running = nullptr;
struct sigaction previous[NSIG];

[[noreturn]] void abandon(Cause cause) {
  running->cause = cause;
  siglongjmp(running->escape, 1);
}

void onSignal(int signal, siginfo_t* info, void* state) {
  if (running && (signal != WAKE_SIGNAL || running->hung)) {
    running->signal = signal;
    abandon(signal == WAKE_SIGNAL ? HANG : CRASH);
  }
  const struct sigaction& next = previous[signal];
  if (next.sa_flags & SA_SIGINFO) return next.sa_sigaction(signal, info, state);
  if (next.sa_handler != SIG_DFL && next.sa_handler != SIG_IGN) return next.sa_handler(signal);
  if (signal == WAKE_SIGNAL) return;
  sigaction(signal, &next, nullptr);
  raise(signal);
}

void catchSignals() {
  struct sigaction action = {};
  action.sa_sigaction = onSignal;
  action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_RESTART;
  for (int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, WAKE_SIGNAL}) sigaction(signal, &action, &previous[signal]);
}

// Counts ticks and not time, so that a suspended process is not taken for a hung one.
void watch(Instance* self) {
  std::unique_lock<std::mutex> lock(self->mutex);
  uint64_t last = 0;
  int stillMs = 0;
  while (!self->wake.wait_for(lock, std::chrono::milliseconds(TICK_MS), [self] { return self->closing; })) {
    const uint64_t now = self->progress;
    stillMs = now == last && now % 2 == 1 ? stillMs + TICK_MS : 0;
    last = now;
    // A loop that prints gets a tick in which to leave by g2bus_printf, since a signal could land inside malloc.
    if (self->hung) pthread_kill(self->owner, WAKE_SIGNAL);
    self->hung = stillMs >= (now == 1 ? self->firstHangMs : self->hangMs);
  }
}

void powerUp(Instance* self) {
  self->context = new VerilatedContext;
  self->context->threads(1);
  const char* arguments[] = {"g2bus"};
  self->context->commandArgs(1, arguments);
  self->model = newModel(self->context, self->periodsPs, self->dump);
}

// The context that Verilator's runtime uses is one for each thread, and a thread may run several instances in turn.
__thread Instance* lastRun = nullptr;

void run(Instance* self, bool last) {
  if (self != lastRun && self->context) Verilated::threadContextp(self->context);
  running = lastRun = self;
  self->progress = self->progress + 1;
  if (sigsetjmp(self->escape, 0) == 0) {
    if (!self->model) powerUp(self);
    if (last) self->model->finish();
    else self->model->cycle(self->pins);
  }
  self->progress = self->progress + 1;
  running = nullptr;
  *self->status = self->cause << 1 | self->printed;
}

Instance* instanceOf(napi_env env, napi_info info) {
  void* data;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  return static_cast<Instance*>(data);
}

napi_value take(napi_env env, std::string& text) {
  napi_value value;
  napi_create_string_utf8(env, text.data(), text.size(), &value);
  std::string().swap(text);
  return value;
}

napi_value step(napi_env env, napi_info info) {
  run(instanceOf(env, info), false);
  return nullptr;
}

napi_value output(napi_env env, napi_info info) {
  Instance* self = instanceOf(env, info);
  self->printed = false;
  self->stops = 0;
  return take(env, self->output);
}

napi_value detail(napi_env env, napi_info info) {
  Instance* self = instanceOf(env, info);
  if (self->cause == CRASH) self->detail = strsignal(self->signal);
  return take(env, self->detail);
}

napi_value close(napi_env env, napi_info info) {
  Instance* self = instanceOf(env, info);
  if (self->model && self->cause <= FINISH) run(self, true);
  if (self->model) self->model->flushDump();
  napi_delete_reference(env, self->findMemoryFile);
  // A model that was abandoned in mid-cycle is not safe to destroy.
  if (self->cause <= FINISH) {
    delete self->model;
    delete self->context;
  }
  {
    std::lock_guard<std::mutex> lock(self->mutex);
    self->closing = true;
  }
  self->wake.notify_one();
  self->watchdog.join();
  return nullptr;
}

void addFunction(napi_env env, napi_value object, const char* name, napi_callback callback, void* data) {
  napi_value function;
  napi_create_function(env, name, std::strlen(name), callback, data, &function);
  napi_set_named_property(env, object, name, function);
}

napi_value open(napi_env env, napi_info info) {
  size_t count = 3, words, settingCount;
  napi_value arguments[3], object;
  void *memory, *numbers;
  napi_get_cb_info(env, info, &count, arguments, nullptr, nullptr);
  napi_get_typedarray_info(env, arguments[0], nullptr, &words, &memory, nullptr, nullptr);
  napi_get_typedarray_info(env, arguments[1], nullptr, &settingCount, &numbers, nullptr, nullptr);
  int32_t* pins = static_cast<int32_t*>(memory);
  const double* settings = static_cast<double*>(numbers);
  const std::vector<uint64_t> periodsPs(settings + 3, settings + settingCount);
  Instance* self =
      new Instance{pins, pins + words - 1, int(settings[0]), int(settings[1]), int(settings[2]), periodsPs, env};
  napi_create_reference(env, arguments[2], 1, &self->findMemoryFile);
  self->watchdog = std::thread(watch, self);
  napi_create_object(env, &object);
  addFunction(env, object, "step", step, self);
  addFunction(env, object, "output", output, self);
  addFunction(env, object, "detail", detail, self);
  addFunction(env, object, "close", close, self);
  return object;
}

std::string place(const char* file, int line) {
  return file && *file ? std::string(file) + ":" + std::to_string(line) : "";
}

}  // namespace

int g2bus_printf(const char* format, ...) {
  if (!running) return 0;
  if (running->hung) abandon(HANG);
  std::string& output = running->output;
  if (output.size() > MOST_OUTPUT_A_CLOCK) return 0;
  va_list measured, written;
  va_start(measured, format);
  va_copy(written, measured);
  const int length = std::max(0, std::vsnprintf(nullptr, 0, format, measured));
  output.resize(output.size() + length);
  std::vsnprintf(&output[output.size() - length], length + 1, format, written);
  va_end(written);
  va_end(measured);
  running->printed = true;
  return length;
}

bool g2bus_called_from(int source) {
  running->caller = source;
  return false;
}

std::string g2bus_memory_file(const std::string& name) {
  // A parameter left empty is the usual way to say that a memory has no file.
  if (name.empty()) return name;
  napi_env env = running->env;
  napi_value find, arguments[2], result;
  char path[4096];
  size_t length = 0;
  napi_get_reference_value(env, running->findMemoryFile, &find);
  napi_create_string_utf8(env, name.data(), name.size(), &arguments[0]);
  napi_create_int32(env, running->caller, &arguments[1]);
  running->caller = -1;
  if (napi_call_function(env, find, find, 2, arguments, &result) == 0)
    napi_get_value_string_utf8(env, result, path, sizeof path, &length);
  if (length == 0) abandon(ERROR);
  return std::string(path, length);
}

void vl_finish(const char* file, int line, const char*) {
  running->detail = place(file, line);
  running->cause = FINISH;
}

// A failed assertion, $error, $fatal or $stop. It is marked in the output, whose reader knows whether it counts.
void vl_stop(const char* file, int line, const char*) {
  running->output += STOP_MARK + place(file, line) + STOP_MARK;
  running->printed = true;
  if (++running->stops < MOST_STOPS_A_CLOCK) return;
  running->detail = "$stop, $error or $fatal at " + place(file, line);
  abandon(ERROR);
}

void vl_fatal(const char* file, int line, const char*, const char* message) {
  running->detail = message;
  if (std::strstr(message, "converge")) running->detail += " Some logic oscillates";
  else running->detail += " " + place(file, line);
  abandon(ERROR);
}

extern "C" __attribute__((visibility("default"))) napi_value napi_register_module_v1(napi_env env, napi_value exports) {
  static std::once_flag once;
  std::call_once(once, catchSignals);
  addFunction(env, exports, "open", open, nullptr);
  return exports;
}
