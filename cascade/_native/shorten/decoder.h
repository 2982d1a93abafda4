// Decodes shorten (Robinson 1994), versions 1 and 2, by which the LDC compresses SPHERE files.
//
// A stream is a header and then commands, all in Rice codes. Most commands give the next block of
// one channel, as what is left after a prediction from its earlier samples.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "support/span.h"

namespace cascade::shorten {

class Decoder {
 public:
  // The data must outlive it. It holds signed 16-bit or mu-law samples.
  explicit Decoder(Span<uint8_t> data);

  int channels() const { return channels_.size(); }

  // Whole frames of linear samples, at least `size` samples if that many are left.
  // A stream that is cut short ends with its last whole block.
  std::vector<int16_t> Read(size_t size);

 private:
  struct Channel {
    std::vector<int64_t> samples;  // the history that predictions need, and then the last block
    std::deque<int64_t> means;     // of the last blocks
  };

  void ReadCommand(std::vector<int16_t>& frames);
  void ReadBlock(int command, Channel& channel);
  int64_t Mean(const Channel& channel) const;
  void SetShift(int shift);
  int16_t Linear(int64_t sample) const;

  int64_t Unsigned(int bits);
  int64_t Signed(int bits);
  int64_t Number(int64_t least, int64_t most);
  bool Bit();

  Span<uint8_t> data_;
  size_t bit_ = 0;
  int version_, type_, block_size_, history_, shift_ = 0;
  std::vector<int16_t> levels_;  // the sizes that mu-law samples have at this shift
  std::vector<Channel> channels_;
  std::vector<int16_t> block_;  // frames, as far as their channels have come
  size_t next_channel_ = 0;
  bool has_ended_ = false;
};

}  // namespace cascade::shorten
