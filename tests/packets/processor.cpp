// Stands in for a processor: runs the generated driver against the Verilated chip of specs/packet_bus.yaml
// over AHB-Lite, with the words of packets.txt. It prints the driver's result and the mismatches of each test.
#include <cstdio>
#include <fstream>
#include <map>
#include <string>
#include <vector>

#include "Vpacket_bus_top.h"
#include "packet_bus_packets.h"

namespace {

Vpacket_bus_top chip;
std::map<std::string, std::vector<uint32_t>> words;

void cycle() {
  for (int level : {1, 0}) {
    chip.eval();
    chip.wrck = level;
    chip.eval();
  }
}

bool transfer(uint32_t address, bool is_write, uint32_t *word) {
  chip.test_bus_haddr = address;
  chip.test_bus_hwrite = is_write;
  chip.test_bus_hsize = 2;
  chip.test_bus_htrans = 2;
  cycle();
  chip.test_bus_htrans = 0;
  if (is_write) chip.test_bus_hwdata = *word;
  for (chip.eval(); !chip.test_bus_hready;) cycle();
  *word = chip.test_bus_hrdata;
  const bool is_okay = !chip.test_bus_hresp;
  cycle();
  return is_okay;
}

uint32_t recorded(uint32_t test, const char *kind, uint64_t index) {
  return words.at(std::string(packet_bus_tests[test].core) + packet_bus_tests[test].name + kind).at(index);
}

void run(bool has_wrstn) {
  chip.wrstn = chip.test_bus_resetn = 0;
  for (int count = 0; count < 3; count++) cycle();
  chip.wrstn = has_wrstn;
  chip.test_bus_resetn = 1;
  const packet_bus_io io = {
      nullptr,
      [](void *, uint32_t address, const uint32_t *word) {
        uint32_t copy = *word;
        return transfer(address, true, &copy);
      },
      [](void *, uint32_t address, uint32_t *word) { return transfer(address, false, word); },
      [](void *, uint32_t test, uint64_t index, uint32_t *word) { *word = recorded(test, "write", index); },
      [](void *, uint32_t test, uint64_t index, const uint32_t *word) {
        return *word == recorded(test, "read", index);
      },
  };
  packet_bus_progress progress[PACKET_BUS_TESTS] = {};
  const char *const results[] = {"PASS", "MISMATCH", "BUS_ERROR", "STUCK"};
  std::printf("%s", results[packet_bus_run(&io, progress)]);
  for (uint32_t test = 0; test < PACKET_BUS_TESTS; test++) {
    if (progress[test].mismatches > 0) std::printf(" %s", packet_bus_tests[test].core);
  }
  std::printf("\n");
}

}  // namespace

int main(int, char **arguments) {
  std::ifstream file(arguments[1]);
  std::string core, test, kind;
  uint32_t word, compared;
  for (std::getline(file, core); file >> core >> test >> kind >> std::hex >> word >> compared;) {
    words[core + test + kind].push_back(word);
  }
  run(true);
  // Once more with the last response of the timer changed, and once with the wrappers left in reset.
  words.at("timerstuck_atread").back() ^= 1;
  run(true);
  run(false);
}
