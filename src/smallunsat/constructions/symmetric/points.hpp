// The assignments that a symmetric skeleton has to exclude, as sets of bits.
//
// An orbit of clauses excludes all assignments of an orbit or none. So one of each is enough: a point.
#pragma once

#include "orbits.hpp"

namespace smallunsat::skeletons {

constexpr int most_orbit_variables = 24, chunk_words = 4, chunk_points = 64 * chunk_words;

// A set among 256 points.
struct Chunk {
  // The compiler maps this to the vector instructions of the build.
  typedef Mask Words __attribute__((vector_size(8 * chunk_words)));
  Words words;

  int size() const { return count(words[0]) + count(words[1]) + count(words[2]) + count(words[3]); }
};

// For up to 256 points, those that make each literal false.
class Table {
 public:
  // Bit v of an assignment is the value of variable v.
  void fill(const std::uint32_t *assignments, int size, int variables) {
    std::array<Chunk, 32> rows{};
    for (int point = 0; point < size; ++point)
      rows[point % 32].words[point / 64] |= Mask{assignments[point]} << (point & 32);
    transpose(rows);
    for (int word = 0; word < chunk_words; ++word) all.words[word] = first_bits(std::max(0, size - 64 * word));
    for (int variable = 0; variable < variables; ++variable) {
      falsifying_[2 * variable].words = all.words & ~rows[variable].words;
      falsifying_[2 * variable + 1] = rows[variable];
    }
  }

  // Which points make a clause of the orbit false. A fixed width lets the compiler unroll the inner loop.
  void find_excluded(const Orbit &orbit, const std::uint8_t *literals, Chunk &result) const {
    switch (orbit.width) {
      case 2: return find_excluded(orbit.length, 2, literals, result);
      case 3: return find_excluded(orbit.length, 3, literals, result);
      case 4: return find_excluded(orbit.length, 4, literals, result);
      case 5: return find_excluded(orbit.length, 5, literals, result);
      default: return find_excluded(orbit.length, orbit.width, literals, result);
    }
  }

  Chunk all;

 private:
  [[gnu::always_inline]] void find_excluded(int length, int width, const std::uint8_t *literals, Chunk &result) const {
    Chunk::Words excluded{};
    for (int clause = 0; clause < length; ++clause, literals += width) {
      Chunk::Words falsified = falsifying_[literals[0]].words;
      for (int at = 1; at < width; ++at) falsified &= falsifying_[literals[at]].words;
      excluded |= falsified;
    }
    result.words = excluded;
  }

  // Transposes eight matrices of 32 by 32 bits at once, by swapping ever smaller squares.
  static void transpose(std::array<Chunk, 32> &rows) {
    Mask low = 0x0000ffff0000ffff;
    for (int side = 16; side; side /= 2, low ^= low << side)
      for (int first = 0; first < 32; first += 2 * side)
        for (int row = first; row < first + side; ++row) {
          const Chunk::Words difference = (rows[row].words >> side ^ rows[row + side].words) & low;
          rows[row].words ^= difference << side;
          rows[row + side].words ^= difference;
        }
  }

  std::array<Chunk, 2 * most_orbit_variables> falsifying_;
};

// One assignment of each orbit, in a random order.
inline std::vector<std::uint32_t> points_of(const Permutations &group, int variables, Random &random) {
  const int order = group.size(), low_variables = variables / 2;
  // An image is the sum, bit by bit, of what the low variables give and what the others do.
  const auto images_of = [&](int first, int size) {
    std::vector<std::uint32_t> images(order << size);
    for (int index = 0; index < order; ++index) {
      const std::uint8_t *moved = &group[index][2 * first];
      for (int at = 0; at < size; ++at) images[index] |= (moved[2 * at] & 1) << moved[2 * at] / 2;
      for (int part = 1; part < 1 << size; ++part)
        images[part * order + index] = images[(part & (part - 1)) * order + index] ^ 1 << moved[2 * lowest(part)] / 2;
    }
    return images;
  };
  const auto low = images_of(0, low_variables), high = images_of(low_variables, variables - low_variables);
  std::vector<std::uint32_t> points;
  std::vector<Mask> unseen(((1 << variables) + 63) / 64, first_bits(1 << variables));
  for (std::size_t word = 0; word < unseen.size(); ++word)
    while (unseen[word]) {
      const std::uint32_t point = 64 * word + lowest(unseen[word]);
      const std::uint32_t *lows = &low[(point & first_bits(low_variables)) * order];
      const std::uint32_t *highs = &high[(point >> low_variables) * order];
      for (int index = 0; index < order; ++index) {
        const std::uint32_t other = lows[index] ^ highs[index];
        unseen[other / 64] &= ~bit(other % 64);
      }
      points.push_back(point);
      std::swap(points.back(), points[random.below(points.size())]);
    }
  return points;
}

// The points that no chosen orbit excludes yet, and how many of them another orbit would.
class OpenPoints {
 public:
  OpenPoints(const Permutations &group, int variables, const Orbits &orbits, Random &random)
      : variables_(variables),
        orbits_(orbits),
        random_(random),
        points_(points_of(group, variables, random)),
        tables_((points_.size() + chunk_points - 1) / chunk_points),
        open_(tables_.size()),
        row_of_(orbits.orbits.size(), -1),
        // Rows are exact, but for many points a sample is far cheaper.
        uses_sample_(tables_.size() > 1 + group.size() / 2) {
    for (std::size_t chunk = 0; chunk < tables_.size(); ++chunk) {
      const int first = chunk * chunk_points;
      tables_[chunk].fill(&points_[first], std::min<int>(chunk_points, total() - first), variables);
    }
    work += (std::int64_t{2} << variables) + 10 * total();
  }

  int total() const { return points_.size(); }

  void open_all() {
    for (std::size_t chunk = 0; chunk < tables_.size(); ++chunk) open_[chunk] = tables_[chunk].all;
  }

  void exclude(int orbit) {
    const Chunk *excluded = row(orbit);
    for (std::size_t chunk = 0; chunk < open_.size(); ++chunk) open_[chunk].words &= ~excluded[chunk].words;
    work += 2 + open_.size() / 2;
  }

  int size() {
    int size = 0;
    for (const Chunk &chunk : open_) size += chunk.size();
    work += open_.size();
    return size;
  }

  // Chooses the open points that `gain` counts, and says how many they are.
  int choose_counted(int open) {
    if (!uses_sample_) return open;
    std::array<std::uint32_t, chunk_points + 64> chosen;
    const int words = chunk_words * open_.size(), wanted = std::min(open, chunk_points);
    int size = 0;
    for (int word = random_.below(words); size < wanted; word = word + 1 < words ? word + 1 : 0) {
      for (int at : Bits{open_[word / chunk_words].words[word % chunk_words]}) chosen[size++] = points_[64 * word + at];
      work += 4;
    }
    sample_.fill(chosen.data(), wanted, variables_);
    work += 200 + 3 * wanted;
    return wanted;
  }

  int gain(int index) {
    if (uses_sample_) {
      const Orbit &orbit = orbits_.orbits[index];
      Chunk excluded;
      sample_.find_excluded(orbit, orbits_.literals_of(orbit), excluded);
      work += 3 + orbit.length * orbit.width / 4;
      return excluded.size();
    }
    const Chunk *excluded = row(index);
    int gain = 0;
    for (std::size_t chunk = 0; chunk < open_.size(); ++chunk)
      gain += Chunk{excluded[chunk].words & open_[chunk].words}.size();
    work += 2 + open_.size();
    return gain;
  }

  std::int64_t work = 0;

 private:
  static constexpr std::size_t most_kept_chunks = 1 << 19;

  // All points that the orbit excludes.
  const Chunk *row(int index) {
    if (row_of_[index] < 0) add_row(index);
    return &rows_[row_of_[index]];
  }

  [[gnu::noinline]] void add_row(int index) {
    if (rows_.size() > most_kept_chunks) {
      rows_.clear();
      std::fill(row_of_.begin(), row_of_.end(), -1);
    }
    const Orbit &orbit = orbits_.orbits[index];
    row_of_[index] = rows_.size();
    for (const Table &table : tables_) table.find_excluded(orbit, orbits_.literals_of(orbit), rows_.emplace_back());
    work += tables_.size() * (6 + orbit.length * orbit.width / 3);
  }

  int variables_;
  const Orbits &orbits_;
  Random &random_;
  std::vector<std::uint32_t> points_;
  std::vector<Table> tables_;
  std::vector<Chunk> open_, rows_;
  std::vector<int> row_of_;
  bool uses_sample_;
  Table sample_;
};

}  // namespace smallunsat::skeletons
