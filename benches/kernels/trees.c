/* Builds, walks and frees many complete binary trees, while one large tree stays alive. */
#include <stdio.h>
#include <stdlib.h>

typedef struct Node {
    struct Node *left, *right;
} Node;

static Node *build(int depth) {
    Node *node = malloc(sizeof(Node));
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
    free(node);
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
