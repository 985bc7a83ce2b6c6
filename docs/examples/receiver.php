<?php
// WEBHOOK_SECRET=whsec_... php -S 127.0.0.1:3000 receiver.php

function is_authentic(string $body, string $key): bool
{
    $id = $_SERVER['HTTP_WEBHOOK_ID'] ?? '';
    $sentAt = $_SERVER['HTTP_WEBHOOK_TIMESTAMP'] ?? '';
    if (abs(time() - (int) $sentAt) > 300) {
        return false;
    }
    $expected = 'v1,' . base64_encode(hash_hmac('sha256', "$id.$sentAt.$body", $key, true));
    // There are two signatures while a secret is being rotated.
    foreach (explode(' ', $_SERVER['HTTP_WEBHOOK_SIGNATURE'] ?? '') as $signature) {
        if (hash_equals($expected, $signature)) {
            return true;
        }
    }
    return false;
}

// A repeated event has the same id, so it overwrites its own file. In a database, make the id a unique key.
function store(string $folder, string $id, string $body): void
{
    $draft = "$folder/." . bin2hex(random_bytes(16));
    $isStored = (is_dir($folder) || mkdir($folder))
        && file_put_contents($draft, $body) === strlen($body)
        && rename($draft, "$folder/" . rawurlencode($id) . '.json');
    if (!$isStored) {
        throw new RuntimeException("Could not write to $folder");
    }
}

function receive(): int
{
    $key = base64_decode(preg_replace('/^whsec_/', '', getenv('WEBHOOK_SECRET') ?: ''), true);
    if (!$key) {
        throw new RuntimeException('Set WEBHOOK_SECRET');
    }
    $body = file_get_contents('php://input');
    if (!is_authentic($body, $key)) {
        return 401;
    }
    if (($_SERVER['HTTP_TARISHI_TEST'] ?? '') === 'true') {
        return 204;
    }
    $event = json_decode($body, true, flags: JSON_THROW_ON_ERROR);
    store(getenv('INBOX') ?: 'inbox', $event['id'], $body);
    // Hand over goods on payment.matched. payment.completed also comes when a payer sends the wrong amount.
    if ($event['type'] === 'payment.matched') {
        store(getenv('PAID') ?: 'paid', $event['data']['expected_payment_id'], $body);
    }
    return 204;
}

// If PHP prints a warning, it sends the status that is set at that moment. A 500 makes Tarishi send the event again.
http_response_code(500);
http_response_code(receive());
