// The keys of a request's query or JSON body, declared once for the checks and for the OpenAPI description.
#pragma once

#include "pipeline/core/option.h"

namespace kigata::server {

enum class FieldType : uint8_t { text, secret, date, count, flag, stages };

struct Field {
  const char* name;
  const char* help;
  FieldType type = FieldType::text;
  bool is_required = false;
};

inline Field required_field(const char* name, const char* help, FieldType type = FieldType::text) {
  return {name, help, type, true};
}

/// With text trimmed, and counts as numbers. Throws InputError, naming the key.
Json checked_fields(const std::vector<Field>& fields, Json given);

/// As JSON Schema.
Json schema_of(const Field& field);

}  // namespace kigata::server
