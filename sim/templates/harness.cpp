// Streams packets through a Verilated core as fast as it takes them, for runs too long for cocotb.
//
// Standard input and output carry packets: three little-endian 32-bit words (the number of data
// bytes, tuser, tid) and then the data, beat by beat. The output ends with the number of clock
// cycles, in 64 bits. The one argument is the most cycles that may pass with no beat on either
// stream. The build defines INPUT_BYTES and OUTPUT_BYTES, and HAS_INPUT_USER and HAS_ID as 0 or 1.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "Vtop.h"
#include "verilated.h"

double sc_time_stamp() { return 0; }

namespace {

struct Packet {
  struct {
    uint32_t size, user, id;
  } head{};
  std::vector<uint8_t> data;

  bool read() {
    if (fread(&head, sizeof head, 1, stdin) != 1) return false;
    data.resize(head.size);
    return fread(data.data(), 1, data.size(), stdin) == data.size();
  }

  void write() {
    head.size = data.size();
    fwrite(&head, sizeof head, 1, stdout);
    fwrite(data.data(), 1, data.size(), stdout);
  }
};

class Harness {
 public:
  Harness() {
    core_.rst = 1;
    settle();
    rising_edge();
    core_.rst = 0;
    core_.m_axis_tready = 1;
    sending_ = input_.read();
  }

  // Runs until the core has been quiet for `patience` cycles, which also lets stray output show.
  void run(uint64_t patience) {
    uint64_t last_beat = 0;
    for (uint64_t cycle = 1; cycle <= last_beat + patience && !runaway(patience); ++cycle) {
      offer();
      settle();
      const bool taken = sending_ && core_.s_axis_tready, given = core_.m_axis_tvalid;
      if (given) collect();
      rising_edge();
      if (taken) advance();
      if (taken || given) last_beat = cycle;
    }
    if (!output_.data.empty()) output_.write();
    fwrite(&last_beat, sizeof last_beat, 1, stdout);
  }

 private:
  void settle() {
    core_.clk = 0;
    core_.eval();
  }

  void rising_edge() {
    core_.clk = 1;
    core_.eval();
  }

  // Verilator keeps a port of any width as little-endian words.
  void offer() {
    core_.s_axis_tvalid = sending_;
    if (!sending_) return;
    memcpy(&core_.s_axis_tdata, &input_.data[offset_], INPUT_BYTES);
    core_.s_axis_tlast = offset_ + INPUT_BYTES == input_.data.size();
#if HAS_INPUT_USER
    core_.s_axis_tuser = input_.head.user;
#endif
#if HAS_ID
    core_.s_axis_tid = input_.head.id;
#endif
  }

  void advance() {
    offset_ += INPUT_BYTES;
    if (offset_ < input_.data.size()) return;
    offset_ = 0;
    ++sent_;
    sending_ = input_.read();
  }

  void collect() {
    const auto* beat = reinterpret_cast<const uint8_t*>(&core_.m_axis_tdata);
    output_.data.insert(output_.data.end(), beat, beat + OUTPUT_BYTES);
    output_.head.user = core_.m_axis_tuser;
#if HAS_ID
    output_.head.id = core_.m_axis_tid;
#endif
    if (!core_.m_axis_tlast) return;
    output_.write();
    output_.data.clear();
    ++received_;
  }

  // A broken core may talk for ever.
  bool runaway(uint64_t patience) const {
    return received_ > sent_ + 1 || output_.data.size() > patience * OUTPUT_BYTES;
  }

  Vtop core_;
  Packet input_, output_;
  size_t offset_ = 0, sent_ = 0, received_ = 0;
  bool sending_ = false;
};

}  // namespace

int main(int, char** arguments) { Harness().run(strtoull(arguments[1], nullptr, 10)); }
