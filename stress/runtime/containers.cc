// The parts of std::list, std::map and std::set that are inside libstdc++, as
// the links that each surely writes.

#include <list>
#include <map>

#include "plumbline/stress/runtime/entry.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
namespace plumbline::internal {
namespace {

using ListNode = std::__detail::_List_node_base;
using TreeNode = std::_Rb_tree_node_base;

// A libstdc++ that is linked statically must bring its own, to which these give
// way.
[[gnu::used]] constinit const auto kPullsInTheLists = &ListNode::swap;

template <typename... Nodes>
void WriteLinks(Thread& thread, Nodes*&... links) {
  if (!thread.takes_no_step)
    (thread.Check(static_cast<void*>(&links), sizeof(void*), Touch::kWrite),
     ...);
}

void WriteAllLinks(Thread& thread, ListNode* head) {
  ListNode* node = head;
  do {
    WriteLinks(thread, node->_M_next, node->_M_prev);
    node = node->_M_next;
  } while (node != head);
}

TreeNode*& LinkTo(const TreeNode* node, TreeNode& header) {
  TreeNode* const parent = node->_M_parent;
  return parent == &header         ? header._M_parent
         : parent->_M_left == node ? parent->_M_left
                                   : parent->_M_right;
}

}  // namespace

#define PLUMBLINE_LINKS(Result, name, parameters, arguments, writes)      \
  extern "C" [[gnu::weak]] Result plumbline_##name parameters asm(#name); \
  PLUMBLINE_MODEL(Result, name, parameters, arguments,                    \
                  (writes, original_##name arguments))

PLUMBLINE_LINKS(void, _ZNSt8__detail15_List_node_base7_M_hookEPS0_,
                (ListNode * node, ListNode* next), (node, next),
                WriteLinks(thread, node->_M_next, node->_M_prev, next->_M_prev,
                           next->_M_prev->_M_next))
PLUMBLINE_LINKS(void, _ZNSt8__detail15_List_node_base9_M_unhookEv,
                (ListNode * node), (node),
                WriteLinks(thread, node->_M_prev->_M_next,
                           node->_M_next->_M_prev))
PLUMBLINE_LINKS(void, _ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_,
                (ListNode * next, ListNode* first, ListNode* end),
                (next, first, end),
                next == end
                    ? void()
                    : WriteLinks(thread, next->_M_prev, next->_M_prev->_M_next,
                                 first->_M_prev, first->_M_prev->_M_next,
                                 end->_M_prev, end->_M_prev->_M_next))
PLUMBLINE_LINKS(void, _ZNSt8__detail15_List_node_base10_M_reverseEv,
                (ListNode * head), (head), WriteAllLinks(thread, head))
PLUMBLINE_LINKS(
    void, _ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_,
    (bool left, TreeNode* node, TreeNode* parent, TreeNode& header),
    (left, node, parent, header),
    WriteLinks(thread, node->_M_left, node->_M_right,
               parent == &header ? header._M_parent
               : left            ? parent->_M_left
                                 : parent->_M_right))
PLUMBLINE_LINKS(TreeNode*,
                _ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_,
                (TreeNode * node, TreeNode& header), (node, header),
                WriteLinks(thread, LinkTo(node, header)))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
