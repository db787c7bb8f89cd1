/* Fills a binary search tree with pseudo-random keys and looks others up in it, both by recursion.
   Writes how many were found, and the tree's height. */
#include <stdbool.h>
#include <stdio.h>

typedef struct Node {
    int key;
    struct Node *left, *right;
} Node;

/* Nodes lie side by side, as they do in one of pq's pools. */
static Node pool[10000];
static int taken;

static Node *insert(Node *node, int key) {
    if (node == NULL) {
        Node *leaf = &pool[taken++];
        leaf->key = key;
        return leaf;
    }
    if (key < node->key)
        node->left = insert(node->left, key);
    else if (key > node->key)
        node->right = insert(node->right, key);
    return node;
}

static bool contains(const Node *node, int key) {
    if (node == NULL) return false;
    if (key < node->key) return contains(node->left, key);
    if (key > node->key) return contains(node->right, key);
    return true;
}

static int height(const Node *node) {
    if (node == NULL) return 0;
    int left = height(node->left), right = height(node->right);
    return 1 + (left > right ? left : right);
}

int main(void) {
    int rounds, seed = 42, found = 0;
    if (scanf("%d", &rounds) != 1) return 1;
    Node *root = NULL;
    for (int i = 0; i < rounds; i++) {
        seed = (seed * 1103 + 12345) % 1000003;
        root = insert(root, seed % 10000 * 2);
        seed = (seed * 1103 + 12345) % 1000003;
        if (contains(root, seed % 20000)) found++;
    }
    printf("%d\n%d\n", found, height(root));
    return 0;
}
