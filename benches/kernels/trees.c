/* Builds, walks and frees many complete binary trees, while one large tree stays alive.
   As in pq's runtime, nodes come from a pool: a list of free ones, or else the next of a chunk. */
#include <stdio.h>
#include <stdlib.h>

typedef struct Node {
    struct Node *left, *right;
} Node;

enum { CHUNK = 4096 };

static Node *free_list, *chunk_next, *chunk_end;

static Node *take(void) {
    Node *node = free_list;
    if (node != NULL) {
        free_list = node->left;
        return node;
    }
    if (chunk_next == chunk_end) {
        chunk_next = malloc(CHUNK * sizeof(Node));
        chunk_end = chunk_next + CHUNK;
    }
    return chunk_next++;
}

static void give(Node *node) {
    node->left = free_list;
    free_list = node;
}

static Node *build(int depth) {
    Node *node = take();
    node->left = depth > 0 ? build(depth - 1) : NULL;
    node->right = depth > 0 ? build(depth - 1) : NULL;
    return node;
}

static int count(const Node *node) {
    if (node->left == NULL)
        return 1;
    return 1 + count(node->left) + count(node->right);
}

static void release(Node *node) {
    if (node->left != NULL) {
        release(node->left);
        release(node->right);
    }
    give(node);
}

int main(void) {
    int deepest;
    if (scanf("%d", &deepest) != 1)
        return 1;
    Node *lasting = build(deepest);
    for (int depth = 4; depth <= deepest; depth += 4) {
        int trees = 1 << (deepest - depth + 4), nodes = 0;
        for (int i = 0; i < trees; i++) {
            Node *tree = build(depth);
            nodes += count(tree);
            release(tree);
        }
        printf("%d\n", nodes);
    }
    printf("%d\n", count(lasting));
    release(lasting);
    return 0;
}
