#include "shorten/decoder.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <numeric>

#include "support/error.h"

namespace cascade::shorten {
namespace {

// The first four predict by a polynomial of that order.
enum Command { kQuit = 4, kBlockSize, kShift, kLinearPrediction, kZeros, kVerbatim };
enum Type { kMuLaw = 0, kBigEndian = 3, kLittleEndian = 5, kMuLawWithTwoZeros = 8 };

const std::vector<int64_t> kPolynomials[] = {{}, {1}, {2, -1}, {3, -3, 1}};
constexpr int kFractionBits = 5;  // of a linear predictor's coefficients
constexpr int64_t kLargest = 1 << 24;

struct CutShort : DataError {
  CutShort() : DataError("cut short") {}
};

int64_t Within(int64_t value, int64_t least, int64_t most) {
  if (value < least || value > most) throw DataError("damaged shorten data");
  return value;
}

}  // namespace

Decoder::Decoder(Span<uint8_t> data) : data_(data) {
  if (data.size() < 5 || std::memcmp(data.data(), "ajkg", 4) != 0) {
    throw DataError("no shorten data");
  }
  version_ = Within(data[4], 1, 2);
  bit_ = 8 * 5;
  type_ = Number(0, 255);
  if (type_ != kMuLaw && type_ != kMuLawWithTwoZeros && type_ != kBigEndian &&
      type_ != kLittleEndian) {
    throw DataError("shortened samples that are neither 16-bit nor mu-law");
  }
  const int num_channels = Number(1, 64);
  block_size_ = Number(1, 65535);
  history_ = std::max<int>(Number(0, 64), 3);
  const int num_means = Number(0, 64);
  for (int skipped = Number(0, kLargest); skipped > 0; --skipped) Unsigned(7);
  channels_.assign(num_channels, {std::vector<int64_t>(history_), std::deque<int64_t>(num_means)});
  SetShift(0);
}

std::vector<int16_t> Decoder::Read(size_t size) {
  std::vector<int16_t> frames;
  try {
    while (frames.size() < size && !has_ended_) ReadCommand(frames);
  } catch (const CutShort&) {
    has_ended_ = true;
  }
  return frames;
}

void Decoder::ReadCommand(std::vector<int16_t>& frames) {
  switch (const int command = Within(Unsigned(2), 0, kVerbatim)) {
    case kQuit:
      has_ended_ = true;
      break;
    case kBlockSize:
      Within(next_channel_, 0, 0);
      block_size_ = Number(1, 65535);
      break;
    case kShift:
      SetShift(Within(Unsigned(2), 0, 16));
      break;
    case kVerbatim:
      for (int64_t bytes = Unsigned(5); bytes > 0; --bytes) Unsigned(8);
      break;
    default:
      Channel& channel = channels_[next_channel_];
      ReadBlock(command, channel);
      block_.resize(block_size_ * channels_.size());
      for (int i = 0; i < block_size_; ++i) {
        block_[i * channels_.size() + next_channel_] = Linear(channel.samples[history_ + i]);
      }
      next_channel_ = (next_channel_ + 1) % channels_.size();
      if (next_channel_ == 0) frames.insert(frames.end(), block_.begin(), block_.end());
  }
}

void Decoder::ReadBlock(int command, Channel& channel) {
  std::vector<int64_t>& samples = channel.samples;
  samples.erase(samples.begin(), samples.end() - history_);
  samples.resize(history_ + block_size_);
  if (command != kZeros) {
    const int bits = Within(Unsigned(3), 0, 24);
    const bool is_linear = command == kLinearPrediction;
    std::vector<int64_t> weights;
    if (is_linear) {
      weights.resize(Within(Unsigned(2), 0, history_));
      for (int64_t& weight : weights) weight = Signed(kFractionBits);
    } else {
      weights = kPolynomials[command];
    }
    const int fraction = is_linear ? kFractionBits : 0;
    const int64_t rounding = is_linear && version_ > 1 ? 1 << fraction : 0;
    const int64_t mean = Mean(channel);
    for (size_t i = history_; i < samples.size(); ++i) {
      int64_t sum = rounding;
      for (size_t j = 0; j < weights.size(); ++j) sum += weights[j] * (samples[i - 1 - j] - mean);
      samples[i] = Within(mean + (sum >> fraction) + Signed(bits), -kLargest, kLargest);
    }
  }
  const int64_t half = version_ > 1 ? block_size_ / 2 : 0;
  const int64_t mean =
      std::accumulate(samples.begin() + history_, samples.end(), half) / block_size_;
  channel.means.push_back(version_ > 1 ? mean * (1 << shift_) : mean);
  channel.means.pop_front();
}

int64_t Decoder::Mean(const Channel& channel) const {
  const int64_t count = channel.means.size(), half = version_ > 1 ? count / 2 : 0;
  if (count == 0) return 0;
  const int64_t mean = std::accumulate(channel.means.begin(), channel.means.end(), half) / count;
  return version_ > 1 ? mean >> shift_ : mean;
}

// A mu-law sample is a rank among the levels that linear samples with so many zero bits can reach.
void Decoder::SetShift(int shift) {
  shift_ = shift;
  levels_.clear();
  const int step = 8 << shift, bias = 132;
  for (int code = 0; code < 128; ++code) {
    const int width = 8 << (code / 16), lowest = (16 + code % 16) * width - bias;
    const int first_multiple = (std::max(lowest, 0) + step - 1) / step * step;
    if (first_multiple < lowest + width || code == 127) levels_.push_back(lowest + width / 2);
  }
}

int16_t Decoder::Linear(int64_t sample) const {
  if (type_ == kBigEndian || type_ == kLittleEndian) {
    return Within(sample * (1 << shift_), INT16_MIN, INT16_MAX);
  }
  const size_t rank = std::abs(sample + (type_ == kMuLawWithTwoZeros && sample < 0));
  const int level = rank < levels_.size() ? levels_[rank] : 0;  // beyond them is minus zero
  return sample < 0 ? -level : level;
}

int64_t Decoder::Unsigned(int bits) {
  int64_t value = 0;
  while (!Bit()) Within(++value, 0, kLargest);
  for (; bits > 0; --bits) value = 2 * value + Bit();
  return Within(value, 0, 2 * kLargest);
}

int64_t Decoder::Signed(int bits) {
  const int64_t folded = Unsigned(bits + 1);
  return folded % 2 ? ~(folded / 2) : folded / 2;
}

int64_t Decoder::Number(int64_t least, int64_t most) {
  return Within(Unsigned(Within(Unsigned(2), 0, 32)), least, most);
}

bool Decoder::Bit() {
  if (bit_ / 8 >= data_.size()) throw CutShort();
  const size_t at = bit_++;
  return data_[at / 8] >> (7 - at % 8) & 1;
}

}  // namespace cascade::shorten
