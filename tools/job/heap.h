// The heap of a command that plans as fast as it can.
#pragma once

namespace swarf {

/// The planner allocates and frees megabytes for each window. This keeps what is freed for the next
/// one, and asks for huge pages under the main thread's heap: page faults can otherwise cost a
/// short job as much as its planning. Call it before any other thread starts. It is not for a
/// command that locks its memory, which would lock the whole reserve.
void prepare_heap_for_planning();

}  // namespace swarf
