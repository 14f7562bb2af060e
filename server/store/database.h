// The boundary between the coordinator's rules and a database. The rules are written once, in the
// SQL that SQLite and PostgreSQL share; an implementation supplies transactions and the time.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/time/time.h"

namespace skerry::server {

// Marks a parameter as bytes rather than text.
struct Binary {
  std::string_view bytes;
};

// Statements are string literals, with parameters $1, $2 and so on. After one has failed, the rest
// do nothing and find no rows, and Database::Transact reports the failure.
class Transaction {
 public:
  using Argument = std::variant<int64_t, std::string_view, Binary>;
  struct Cell {
    int64_t number = 0;
    std::string bytes;
  };

  virtual ~Transaction() = default;

  // Microseconds since 1970 by the database's clock, at the start of the transaction.
  virtual int64_t Now() const = 0;
  virtual bool HasTable(std::string_view name) = 0;
  // On commit, hints to the other replicas that something has changed. It may get lost.
  virtual void Notify(std::string_view topic) = 0;

  template <class... Arguments>
  void Execute(const char* sql, const Arguments&... arguments) {
    Run(sql, std::initializer_list<Argument>{ToArgument(arguments)...}, nullptr);
  }

  // Each column is std::string or a kind of integer.
  template <class... Columns, class... Arguments>
  std::vector<std::tuple<Columns...>> Rows(const char* sql, const Arguments&... arguments) {
    std::vector<Cell> cells;
    Run(sql, std::initializer_list<Argument>{ToArgument(arguments)...}, &cells);
    std::vector<std::tuple<Columns...>> rows;
    for (size_t next = 0; next + sizeof...(Columns) <= cells.size();) {
      std::apply([&](auto&... column) { (Take(cells[next++], column), ...); }, rows.emplace_back());
    }
    return rows;
  }

  template <class... Columns, class... Arguments>
  std::optional<std::tuple<Columns...>> Row(const char* sql, const Arguments&... arguments) {
    auto rows = Rows<Columns...>(sql, arguments...);
    if (rows.empty()) return std::nullopt;
    return std::move(rows.front());
  }

  template <class Column, class... Arguments>
  std::optional<Column> Value(const char* sql, const Arguments&... arguments) {
    auto row = Row<Column>(sql, arguments...);
    if (!row) return std::nullopt;
    return std::get<0>(*std::move(row));
  }

  // 0 if there is no row, or it holds NULL.
  template <class... Arguments>
  int64_t Number(const char* sql, const Arguments&... arguments) {
    return Value<int64_t>(sql, arguments...).value_or(0);
  }

  // Appends the result to `cells`, row by row. With no `cells`, the statement may be sent later.
  virtual void Run(const char* sql, std::span<const Argument> arguments,
                   std::vector<Cell>* cells) = 0;

 private:
  template <class T>
  static Argument ToArgument(const T& value) {
    if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      return static_cast<int64_t>(value);
    } else {
      return value;
    }
  }

  template <class T>
  static void Take(Cell& cell, T& column) {
    if constexpr (std::is_same_v<T, std::string>) {
      column = std::move(cell.bytes);
    } else {
      column = static_cast<T>(cell.number);
    }
  }
};

// How long a call waits for a database that gives no sign of life.
inline constexpr absl::Duration kDefaultStoreTimeout = absl::Seconds(10);

enum class Access {
  kRead,
  // Survives a crash of the coordinator. A power cut may undo the last few, in order, so this is
  // for what can be computed again.
  kWrite,
  // On disk before Transact returns, with every write before it.
  kDurableWrite,
  // As kDurableWrite, for a body that removes users' data. It works on a full disk if the store
  // can see to that, and may then run twice. What it removes leaves the store's file.
  kErase,
};

class Database {  // Implementations are thread-safe.
 public:
  virtual ~Database() = default;

  // Runs `body` on a consistent view, and commits if it returns OK. Writers take turns, across all
  // replicas. Unavailable means that the database failed, and may or may not have committed.
  virtual absl::Status Transact(Access access,
                                absl::FunctionRef<absl::Status(Transaction&)> body) = 0;

  // Has `heard` called with the topics that other replicas notify, on a thread that ends with the
  // database. Call it at most once.
  virtual void Listen(const std::function<void(const std::string& topic)>& heard) = 0;
};

}  // namespace skerry::server
