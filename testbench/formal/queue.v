// Properties of the queue block, in each of its forms.
//
// flows/queue_proofs.py writes design.vh, which has the sizes and the instance, and sets CHECK. Pushes, pops, data and
// resets are free, within the block's contract: no pop of a word that does not show yet, and no push without room.

module properties (
    input wire aclk,
    input wire free_reset,
    input wire free_push,
    input wire free_pop,
    input wire free_data,
    input wire free_pick,
    output wire bad
);
    reg started = 0;
    wire aresetn = started && !free_reset;
    wire push, pop;
    wire [7:0] level, tail, head;
    wire [63:0] oldest;
`include "design.vh"

    reg [7:0] words = 0;
    reg just_pushed = 0;
    always @(posedge aclk) begin
        started <= 1;
        words <= aresetn ? words + push - pop : 0;
        just_pushed <= aresetn && push;
    end
    // A prefetched word shows one cycle later than one that is read directly.
    assign pop = free_pop && words > (PREFETCHED && just_pushed);
    assign push = free_push && (words < SLOTS || pop);

    // Where the block has only the pointers, this is its user's memory.
    reg [SLOTS-1:0] memory;
    always @(posedge aclk) if (push) memory[tail[POINTER_BITS-1:0]] <= free_data;
    wire leaving = HAS_MEMORY ? oldest[0] : memory[head[POINTER_BITS-1:0]];

    wire in_order;
    follower #(.WIDTH(1), .DEPTH(SLOTS + 1)) follow (aclk, aresetn, free_pick, push, free_data, pop, leaving, in_order);
    wire counted = level[LEVEL_BITS-1:0] == words;

    wire swapped_when_full = words == SLOTS && push;

    assign bad = aresetn && (`CHECK);
endmodule
